/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. Until the lists are linked, a link's `next` is its pixel. */
#include "tile/output/abuffer.h"

#include "base/gather.h"
#include "tile/common/samples.h"

/* Only 8-bit colour that is resolved as it is finished, since palettes are quicker to read. */
static bool
suits_target(const struct silk_tile_ctx *ctx)
{
   const struct silk_target *target = ctx->target;
   return ctx->abuffer && target->resolve.wanted &&
          target->resolve.resolver.mode == SILK_RESOLVE_BYTES && target->pattern->count > 1 &&
          target->pattern->sample_passes == 1 && !target->layout &&
          !target->attachments[target->resolve.attachment].msaa->backing && !ctx->pass->before_save;
}

/* Whether each fragment is stored once, with the mask that hidden-surface removal left it. */
static bool
suits_draw(const struct silk_active_draw *draw)
{
   const struct silk_fragment_state *state = draw->state;
   return state->zs.order.hides && state->zs.order.skippable && !state->output.writer.write &&
          !state->shading.per_sample && !state->shading.info->colors_read &&
          !draw->recorded->detours;
}

void
silk_begin_abuffer(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers,
                   const struct silk_fragment_list *list)
{
   const unsigned attachment = ctx->target->resolve.attachment;
   if (!suits_target(ctx) || !(buffers->dirty >> attachment & 1) ||
       list->fragment_count > SILK_MAX_LINKS)
      return;
   for (const struct silk_run *run = list->runs; run < list->runs + list->run_count; run++) {
      if (run[0].first != run[1].first && !suits_draw(&run->draw))
         return;
   }

   const struct silk_tile *tile = &buffers->tiles[attachment];
   vi expanded = {0};
   for (int i = 0; i < (int)(sizeof(tile->expanded) / sizeof(vi)); i++)
      expanded |= vi_load(tile->expanded, i);
   buffers->abuffer.tile = vi_bits(expanded != 0, 0) ? NULL : tile;
   buffers->abuffer.image.link_count = 1;
}

/* The lanes of loose writes follow one another. */
SILK_INLINE vi
load_colors(const uint32_t *colors, vi lanes, unsigned first_lane, unsigned wanted)
{
   return wanted & ~vi_equal(lanes, vi_lane_numbers() + (int32_t)first_lane, 0)
             ? vi_gather(colors, (lanes & (SILK_BATCH - 1)) * 4)
             : vi_load(colors + first_lane, 0);
}

void
silk_add_to_abuffer(const struct silk_tile_ctx *ctx, const struct silk_batch *batch,
                    struct silk_tile *tile, struct silk_abuffer_image *out)
{
   const vi all = vi_splat((int32_t)ctx->all_samples);
   const uint32_t *colors = (const uint32_t *)batch->packed;
   uint32_t *pixels = tile->pixel[0];
   uint32_t filled_pixels[SILK_BATCH + SILK_LANES], filled_colors[SILK_BATCH + SILK_LANES];
   size_t count = out->link_count, filled_count = 0;
   for (size_t i = 0, total = batch->write_count; i < total; i += SILK_LANES) {
      vi halves[2];
      vi_load_pairs(&batch->writes[i], halves);
      const unsigned real = silk_first_lanes(total - i), blocks = vi_bits(halves[0], 0) & real,
                     loose = real & ~blocks;
      silk_foreach_bit (k, blocks) {
         const struct silk_write *write = &batch->writes[i + k];
         vi fresh[SILK_PARTS];
         silk_foreach_part (p)
            fresh[p] = vi_load(colors + write->lane, p);
         silk_store_masked(&pixels[write->pixel - SILK_BLOCK], write->mask, fresh);
      }
      if (!loose)
         continue;
      const vi masks = halves[1] & all,
               fresh = load_colors(colors, halves[0] & 0xffff, batch->writes[i].lane, loose);
      const unsigned filled = vi_equal(masks, all, 0) & loose;
      const vi whole = vi_members(filled), partial = vi_members(loose & ~filled);
      vi_store(&filled_pixels[filled_count], 0, vi_permute(halves[0] >> 16, whole));
      vi_store(&filled_colors[filled_count], 0, vi_permute(fresh, whole));
      vi_store_pairs(&out->links[count], vi_permute(fresh, partial),
                     vi_permute(masks | (halves[0] & ~0xffff), partial));
      filled_count += silk_count_bits(filled);
      count += silk_count_bits(loose & ~filled);
   }
   out->link_count = count;
#pragma GCC unroll 4
   for (size_t i = 0; i < filled_count; i++)
      pixels[filled_pixels[i]] = filled_colors[i];
}

/* Keeps the links that differ from their pixels' own colours, and returns how many. A summand has
 * sixteen bits for each of bytes 0, 2, 1 and 3, and counts the samples in its top four. */
static size_t
weigh_links(const uint32_t *pixels, const struct silk_stored_link *links, size_t count,
            struct silk_stored_link *out, uint64_t *summands)
{
   size_t kept = 0;
   for (size_t i = 0; i < count; i += SILK_LANES) {
      vi halves[2];
      vi_load_pairs(&links[i], halves);
      const vi own = vi_gather(pixels, (halves[1] >> 14) & 4 * (SILK_TILE_PIXELS - 1));
      const unsigned differ = ~vi_equal(halves[0], own, 0) & silk_first_lanes(count - i);
      const vi members = vi_members(differ), colors = vi_permute(halves[0], members),
               places = vi_permute(halves[1], members);
      const vi samples = vi_count_bits(places & 0xffff);
      const vh weights = (vh)(samples | samples << 16);
      vi_store_pairs(&out[kept], colors, places);
      vi_store_pairs(&summands[kept], (vi)(((vh)colors & 0xff) * weights),
                     (vi)(((vh)colors >> 8) * weights) | (vi)((vu)samples << 28));
      kept += silk_count_bits(differ);
   }
   return kept;
}

/* Returns the number of the next link. */
static size_t
link_up(const uint32_t *pixels, struct silk_abuffer *abuffer)
{
   enum { CHUNK = 512 };
   struct silk_stored_link *links = abuffer->image.links;
   size_t next = 1;
   for (size_t first = 1, end = abuffer->image.link_count; first < end; first += CHUNK) {
      uint64_t summands[CHUNK + SILK_LANES];
      const size_t count =
         weigh_links(pixels, &links[first], SILK_MIN(end - first, CHUNK), &links[next], summands);
#pragma GCC unroll 4
      for (size_t i = 0; i < count; i++, next++) {
         const size_t pixel = links[next].next;
         abuffer->sums[pixel] += summands[i];
         links[next].next = abuffer->heads[pixel];
         abuffer->heads[pixel] = next;
      }
   }
   return next;
}

/* A pixel's own colour has the samples that no link has. */
SILK_INLINE vi
find_means(const uint64_t *sums, vi colors, unsigned samples)
{
   vi halves[2];
   vi_load_pairs(sums, halves);
   const vi rest = (vi)(samples - ((vu)halves[1] >> 28));
   const vh weights = (vh)(rest | rest << 16), rounding = (vh){0} + (uint16_t)(samples / 2);
   const int shift = __builtin_ctz(samples);
   const vh even = ((vh)halves[0] + ((vh)colors & 0xff) * weights + rounding) >> shift,
            odd = ((vh)(halves[1] & 0x0fffffff) + ((vh)colors >> 8) * weights + rounding) >> shift;
   return (vi)(even | odd << 8);
}

/* Makes the own colours of a vector of pixels the first links of their lists. Returns the pixels
 * that have one. */
SILK_INLINE unsigned
finish_pixels(struct silk_abuffer *abuffer, uint32_t *pixels, size_t first, unsigned samples,
              size_t count)
{
   struct silk_abuffer_image *out = &abuffer->image;
   const vi heads = vi_load(&abuffer->heads[first], 0), colors = vi_load(&pixels[first], 0);
   const unsigned listed = vi_less((vi){0}, heads, 0);
   vi_store(&out->words[first], 0, colors);
   if (!listed)
      return 0;
   const vi members = vi_members(listed);
   vi_store_pairs(&out->links[count], vi_permute(colors, members),
                  vi_permute(heads, members) << 16);
   vi_store(&out->words[first], 0,
            vi_blend(listed, 0, vi_ranks(listed) + (int32_t)(count | SILK_ABUFFER_FLAG), colors));
   vi_store(&pixels[first], 0, find_means(&abuffer->sums[first], colors, samples));
   vi_store(&abuffer->heads[first], 0, (vi){0});
   vi_store_pairs(&abuffer->sums[first], (vi){0}, (vi){0});
   return listed;
}

void
silk_finish_abuffer(const struct silk_tile_ctx *ctx, struct silk_tile *tile,
                    struct silk_abuffer *abuffer)
{
   struct silk_abuffer_image *out = &abuffer->image;
   const unsigned samples = ctx->target->pattern->count;
   const size_t others = link_up(tile->pixel[0], abuffer);
   if (others == 1) {
      abuffer->tile = NULL;
      return;
   }

   size_t count = others;
   for (size_t block = 0; block < SILK_TILE_BLOCKS; block++) {
      unsigned expanded = 0;
      silk_foreach_part (p) {
         const unsigned listed = finish_pixels(abuffer, tile->pixel[0],
                                               16 * block + (size_t)p * SILK_LANES, samples, count);
         count += silk_count_bits(listed);
         expanded |= listed << p * SILK_LANES;
      }
      out->expanded[block] = expanded;
   }
   ctx->tally->counters.value[SILK_COUNT_ABUFFER_TILES]++;
   out->link_count = count;
   out->list_count = count - others;
}
