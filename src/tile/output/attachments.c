/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tile/output/attachments.h"

#include "surface/contents.h"
#include "surface/store.h"

static void
count_linear(const struct silk_tile_ctx *ctx, const struct silk_linear *image)
{
   const struct silk_rect part = silk_rect_intersect(image->bounds, silk_tile_rect(ctx->coord));
   ctx->tally->counters.value[SILK_COUNT_BUFFER_BYTES] +=
      (uint64_t)(part.x1 - part.x0) * (part.y1 - part.y0) * image->field.size_B;
}

void
silk_attachments_open(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers,
                      unsigned set)
{
   silk_foreach_bit (i, set & ~buffers->open) {
      const struct silk_attachment *attachment = &ctx->target->attachments[i];
      struct silk_tile *tile = &buffers->tiles[i];
      if (attachment->clear || ctx->coord.layer >= attachment->layers) {
         silk_tile_fill(tile, attachment->words, attachment->clear_value);
      } else if (attachment->msaa) {
         ctx->tally->counters.value[SILK_COUNT_BUFFER_BYTES] +=
            silk_msaa_load(attachment->msaa, silk_attachment_tile(attachment, ctx->coord), tile);
      } else {
         tile->words = attachment->words;
         tile->plane_count = 0;
         memset(tile->expanded, 0, sizeof(tile->expanded));
         silk_linear_load(&attachment->linear, ctx->coord, tile);
         count_linear(ctx, &attachment->linear);
      }

      if (!ctx->compress && attachment->msaa)
         silk_tile_expand_all(tile, ctx->target->depth_format, ctx->stored_pattern);
   }
   buffers->open |= set;
}

void
silk_attachments_prefetch(const struct silk_tile_ctx *ctx, bool has_draws)
{
   const struct silk_attachment *color = &ctx->target->attachments[0];
   if (ctx->target->resolve.wanted && ctx->coord.layer == 0)
      silk_linear_prefetch(&ctx->target->resolve.to, ctx->coord);
   else if (!color->msaa && ctx->coord.layer < color->layers && (has_draws || color->clear))
      silk_linear_prefetch(&color->linear, ctx->coord);

   const struct silk_attachment *depth = &ctx->target->attachments[SILK_DEPTH];
   if (!depth->msaa && ctx->coord.layer < depth->layers && (has_draws || depth->clear))
      silk_linear_prefetch(&depth->linear, ctx->coord);

   for (unsigned i = 0; has_draws && i <= SILK_DEPTH; i++) {
      const struct silk_attachment *attachment = &ctx->target->attachments[i];
      if (attachment->msaa && ctx->coord.layer < attachment->layers)
         silk_msaa_prefetch(attachment->msaa, silk_attachment_tile(attachment, ctx->coord));
   }
}

static void
save(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers, unsigned index)
{
   const struct silk_attachment *attachment = &ctx->target->attachments[index];
   struct silk_tile *tile = &buffers->tiles[index];
   if (!attachment->msaa) {
      silk_linear_save(&attachment->linear, ctx->coord, tile);
      count_linear(ctx, &attachment->linear);
      return;
   }

   const size_t number = silk_attachment_tile(attachment, ctx->coord);
   const struct silk_abuffer_image *listed = &buffers->abuffer.image;
   unsigned expansions = listed->list_count;
   const size_t size_B =
      buffers->abuffer.tile == tile
         ? SILK_PICK_KERNEL(silk_store_abuffer,
                            silk_settings()->isa)(&attachment->msaa->tiles[number], listed)
         : silk_msaa_save(attachment->msaa, number, tile, &expansions);
   ctx->tally->failed |= !size_B;
   ctx->tally->counters.value[SILK_COUNT_STORED_BYTES] += size_B;
   ctx->tally->counters.value[SILK_COUNT_BUFFER_BYTES] += size_B;
   if (index <= SILK_DEPTH)
      ctx->tally->counters
         .value[index == SILK_DEPTH ? SILK_COUNT_EXPANDED_DEPTH : SILK_COUNT_EXPANDED_COLOR] +=
         expansions;
}

/* With several sample passes, colours are summed over all, and other values are the first's. */
static void
resolve_tile(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers,
             const struct silk_resolve *resolve)
{
   const struct silk_pattern *pattern = ctx->stored_pattern;
   struct silk_tile *tile = &buffers->tiles[resolve->attachment];
   const bool sums = pattern->sample_passes > 1 && (resolve->resolver.mode == SILK_RESOLVE_BYTES ||
                                                    resolve->resolver.mode == SILK_RESOLVE_FLOATS);
   if (!sums && ctx->coord.sample_pass > 0)
      return;

   const struct silk_attachment *attachment = &ctx->target->attachments[resolve->attachment];
   const bool only_averages = resolve->resolver.mode <= SILK_RESOLVE_FLOATS &&
                              pattern->sample_passes == 1 && !attachment->msaa->backing;
   if (only_averages && ctx->compress && attachment->clear &&
       !(buffers->open >> resolve->attachment & 1)) {
      silk_linear_fill(&resolve->to, ctx->coord, attachment->clear_value);
      return;
   }

   const enum silk_isa isa = silk_settings()->isa;
   silk_attachments_open(ctx, buffers, 1u << resolve->attachment);
   if (sums) {
      const bool is_last = ctx->coord.sample_pass + 1 == pattern->sample_passes;
      SILK_PICK_KERNEL(silk_tile_accumulate, isa)
      (tile, &resolve->resolver, buffers->sums,
       is_last ? pattern->count * pattern->sample_passes : 0);
      if (!is_last)
         return;
   } else if (!buffers->has_means) {
      SILK_PICK_KERNEL(silk_tile_resolve, isa)
      (tile, &resolve->resolver, pattern, ctx->target->depth_format);
   }
   const struct silk_msaa_surface *msaa = attachment->msaa;
   if (msaa->backing) {
      msaa->backing->survey(msaa, silk_msaa_tile_index(msaa, ctx->coord),
                            silk_rect_intersect(resolve->to.bounds, silk_tile_rect(ctx->coord)),
                            &ctx->tally->counters,
                            resolve->resolver.mode == SILK_RESOLVE_BLACK ? tile->pixel[0] : NULL);
   }
   silk_linear_save(&resolve->to, ctx->coord, tile);
}

void
silk_attachments_abandon(struct silk_tile_buffers *buffers)
{
   buffers->open = buffers->dirty = 0;
   buffers->abuffer.tile = NULL;
   memset(buffers->depth_bounds.known, 0, sizeof(buffers->depth_bounds.known));
}

void
silk_attachments_close(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers)
{
   const struct silk_target *target = ctx->target;
   const unsigned saved = buffers->has_layout ? target->layout->save(ctx, buffers) : 0;
   assert(!(buffers->dirty & ~buffers->open));
   buffers->has_layout = false;
   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++) {
      const struct silk_attachment *attachment = &target->attachments[i];
      if (ctx->coord.layer >= attachment->layers || (saved >> i & 1))
         continue;
      if (buffers->dirty >> i & 1) {
         save(ctx, buffers, i);
      } else if (attachment->clear && attachment->msaa) {
         silk_msaa_clear(attachment->msaa, silk_attachment_tile(attachment, ctx->coord),
                         attachment->clear_value);
      } else if (attachment->clear) {
         silk_linear_fill(&attachment->linear, ctx->coord, attachment->clear_value);
         count_linear(ctx, &attachment->linear);
      }
   }

   const struct silk_resolve *resolve = &target->resolve;
   if (resolve->wanted && ctx->coord.layer == 0 &&
       !silk_rect_is_empty(silk_rect_intersect(resolve->to.bounds, silk_tile_rect(ctx->coord))))
      resolve_tile(ctx, buffers, resolve);
   silk_attachments_abandon(buffers);
}
