/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "techniques/forced_samples/split.h"

#include "surface/contents.h"
#include "techniques/slots.h"
#include "tile/common/samples.h"
#include "tile/shade/pack.h"

/* Depths that span no more steps than this are one surface, however they are spread. */
#define MAX_ROUNDING_STEPS 16

struct pieces {
   struct silk_fragment all[4096];
};

/* A pixel's samples, in sets whose inputs agree. */
struct classes {
   unsigned count;
   uint16_t masks[SILK_MAX_SAMPLES + 1];
};

/* Returns false if the pixel is outside the texture. */
SILK_INLINE bool
find_texel(const struct silk_followed *texture, const struct silk_tile_ctx *ctx, unsigned pixel,
           struct silk_tile_coord *texel)
{
   const struct silk_sample_source *source = &texture->source;
   *texel =
      (struct silk_tile_coord){texture->origin_px[0] + ctx->coord.x + (int)SILK_PIXEL_X(pixel),
                               texture->origin_px[1] +
                                  texture->y_step * (ctx->coord.y + (int)SILK_PIXEL_Y(pixel)),
                               source->first_layer,
                               ctx->coord.sample_pass & (source->msaa->pattern->sample_passes - 1)};
   return (unsigned)texel->x < source->width_px && (unsigned)texel->y < source->height_px;
}

/* Adds the tile's pixels whose texels lie in one of the texture's tiles and may be mixed. */
static void
add_mixed_from(const struct silk_followed *texture, const struct silk_tile_ctx *ctx,
               struct silk_tile_coord tile, uint16_t mixed[SILK_TILE_BLOCKS])
{
   uint16_t texels[SILK_TILE_BLOCKS];
   silk_msaa_find_mixed(texture->source.msaa, tile, texels);
   const int dx = tile.x - texture->origin_px[0] - ctx->coord.x,
             dy = tile.y - texture->origin_px[1];
   if (!dx && dy == ctx->coord.y && texture->y_step > 0) {
      for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++)
         mixed[block] |= texels[block];
      return;
   }
   for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++) {
      silk_foreach_bit (i, texels[block]) {
         const int at = (int)(16 * block + i);
         const unsigned x = SILK_PIXEL_X(at) + dx,
                        y = (SILK_PIXEL_Y(at) + dy) * texture->y_step - ctx->coord.y;
         if ((x | y) < SILK_TILE_SIZE)
            mixed[SILK_PIXEL_INDEX(x, y) / 16] |= 1u << SILK_PIXEL_INDEX(x, y) % 16;
      }
   }
}

static void
add_mixed(const struct silk_followed *texture, const struct silk_tile_ctx *ctx,
          uint16_t mixed[SILK_TILE_BLOCKS])
{
   struct silk_tile_coord first, last;
   find_texel(texture, ctx, 0, &first);
   find_texel(texture, ctx, SILK_TILE_PIXELS - 1, &last);
   const int top = SILK_MAX(SILK_MIN(first.y, last.y), 0) & -SILK_TILE_SIZE,
             bottom = SILK_MIN(SILK_MAX(first.y, last.y), (int)texture->source.height_px - 1),
             right = SILK_MIN(last.x, (int)texture->source.width_px - 1);
   for (int y = top; y <= bottom; y += SILK_TILE_SIZE) {
      for (int x = SILK_MAX(first.x, 0) & -SILK_TILE_SIZE; x <= right; x += SILK_TILE_SIZE)
         add_mixed_from(texture, ctx, (struct silk_tile_coord){x, y, first.layer, 0}, mixed);
   }
}

SILK_INLINE void
divide(struct classes *classes, unsigned set)
{
   for (unsigned i = classes->count; i-- > 0;) {
      const unsigned inside = classes->masks[i] & set, outside = classes->masks[i] & ~set;
      if (inside && outside) {
         classes->masks[i] = inside;
         classes->masks[classes->count++] = outside;
      }
   }
}

/* `samples` has sixteen of each word. */
SILK_INLINE void
divide_by_value(struct classes *classes, const uint32_t *samples, unsigned words)
{
   for (unsigned i = 0; i < classes->count; i++) {
      const unsigned mask = classes->masks[i];
      const unsigned others =
         mask & ~silk_samples_like(samples, SILK_MAX_SAMPLES, words, __builtin_ctz(mask));
      classes->masks[i] = mask & ~others;
      classes->masks[classes->count] = others;
      classes->count += others != 0;
   }
}

SILK_INLINE uint32_t
center_of(const struct silk_msaa_surface *msaa, struct silk_tile_coord texel,
          const uint32_t *depths)
{
   uint32_t center = depths[0];
   if (texel.sample_pass)
      silk_msaa_fetch(msaa, texel.x, texel.y, texel.layer, 0, &center);
   return center;
}

/* The depths of one surface fill their range, so it takes two to leave the middle half empty. This
 * gives the samples of the one that is not at the centre. */
static unsigned
samples_past_step(const uint32_t *depths, int32_t center, unsigned count)
{
   const unsigned all = (1u << count) - 1;
   vi values[SILK_PARTS], highs = vi_splat(center), lows = highs;
   silk_foreach_part (p) {
      values[p] = vi_blend(all, p, vi_load(depths, p), vi_splat(center));
      highs = vi_max(highs, values[p]);
      lows = vi_min(lows, values[p]);
   }
   const int32_t high = vi_greatest(highs), low = -vi_greatest(-lows), quarter = (high - low) / 4;
   unsigned near = 0, far = 0;
   silk_foreach_part (p) {
      near |= vi_less(values[p], vi_splat(low + quarter), p);
      far |= vi_less(vi_splat(high - quarter), values[p], p);
   }
   if (high - low <= MAX_ROUNDING_STEPS || (near | far) != 0xffff)
      return 0;
   return center < low + quarter ? far : center > high - quarter ? near : 0;
}

/* With fewer samples, or none at the centre, one surface can look like two. */
SILK_INLINE bool
shows_steps(const struct silk_pattern *pattern)
{
   return pattern->count >= 4 && silk_pattern_has_center(pattern);
}

/* The samples whose depths this very primitive has given them. */
static unsigned
own_samples(const struct silk_tile_ctx *ctx, const struct silk_setup *setup, unsigned pixel,
            const uint32_t *depths)
{
   vi own[SILK_PARTS];
   unsigned equal = 0;
   silk_plane_samples(ctx->target->depth_format, setup->plane, ctx->stored_pattern, pixel,
                      setup->z_min, setup->z_max, own);
   silk_foreach_part (p)
      equal |= vi_equal(vi_load(depths, p), own[p], p);
   return equal;
}

/* Whether a texel's samples differ, in any sample pass. `values` are those of its own pass. */
static bool
varies(const struct silk_msaa_surface *msaa, struct silk_tile_coord texel,
       uint32_t values[SILK_MAX_WORDS][SILK_MAX_SAMPLES])
{
   const unsigned all = (1u << msaa->pattern->count) - 1;
   bool found = all & ~silk_samples_like(values[0], SILK_MAX_SAMPLES, msaa->words, 0);
   for (unsigned i = 1; !found && i < msaa->pattern->sample_passes; i++) {
      alignas(64) uint32_t others[SILK_MAX_WORDS][SILK_MAX_SAMPLES];
      texel.sample_pass = (texel.sample_pass + 1) % msaa->pattern->sample_passes;
      silk_load_stored_pixel(msaa, texel, others);
      for (unsigned w = 0; w < msaa->words; w++)
         found |= memcmp(others[w], values[w], msaa->pattern->count * sizeof(uint32_t)) != 0;
   }
   return found;
}

/* Returns false if the linear forms have what all of the pixel's samples would read. That does not
 * depend on the primitive, so a pixel's fragments all take one way, and keep their order. Nor does
 * it depend on how the texels are stored, since a piece is spared the draw's other detours. */
static bool
classify(const struct silk_following *following, const struct silk_tile_ctx *ctx,
         const struct silk_setup *setup, unsigned pixel, struct classes *classes)
{
   bool differs = false, any_varies = false;
   *classes = (struct classes){1, {ctx->all_samples}};
   for (const struct silk_followed *texture = following->textures;
        texture < following->textures + following->count; texture++) {
      const struct silk_msaa_surface *msaa = texture->source.msaa;
      alignas(64) uint32_t values[SILK_MAX_WORDS][SILK_MAX_SAMPLES];
      struct silk_tile_coord texel;
      if (!find_texel(texture, ctx, pixel, &texel))
         continue;
      silk_load_stored_pixel(msaa, texel, values);
      any_varies = any_varies || varies(msaa, texel, values);
      differs |=
         msaa->pattern->sample_passes > 1 || msaa->pattern->count != ctx->stored_pattern->count;

      if (msaa->depth.scale && shows_steps(msaa->pattern))
         divide(classes, samples_past_step(values[0], (int32_t)center_of(msaa, texel, values[0]),
                                           msaa->pattern->count));
      if (texture->meets_own_depth)
         divide(classes, own_samples(ctx, setup, pixel, values[0]));
      differs |= texture->meets_own_depth;
      if (!msaa->depth.scale && msaa->words == 1)
         divide_by_value(classes, values[0], 1);
      else if (!msaa->depth.scale)
         divide_by_value(classes, values[0], msaa->words);
   }
   return any_varies && (differs || classes->count > 1);
}

/* A shader takes a depth to be that at the pixel's centre, so it gets that wherever it is known. */
static uint32_t
depth_seen(const struct silk_followed *texture, const struct silk_tile_ctx *ctx,
           const struct silk_setup *setup, unsigned pixel, struct silk_tile_coord texel,
           const uint32_t *depths, unsigned sample)
{
   const struct silk_msaa_surface *msaa = texture->source.msaa;
   if (texture->meets_own_depth && (own_samples(ctx, setup, pixel, depths) >> sample & 1))
      return silk_plane_sample(setup->plane, msaa->depth, silk_pattern_default(1), pixel, 0);

   const uint32_t center = center_of(msaa, texel, depths);
   return shows_steps(msaa->pattern) &&
                !(samples_past_step(depths, (int32_t)center, msaa->pattern->count) >> sample & 1)
             ? center
             : depths[sample];
}

static void
fill_own_places(const struct silk_followed *texture, const struct silk_tile_ctx *ctx,
                struct silk_batch *batch)
{
   silk_soa_reg *regs = &batch->in[texture->first_reg];
   struct silk_tile_coord corner;
   find_texel(texture, ctx, 0, &corner);
   for (unsigned lane = 0; lane < batch->lanes; lane += SILK_LANES) {
      const vi pixel = vi_load(&batch->pixel[lane], 0);
      const vi x = corner.x + SILK_PIXEL_X(pixel),
               y = corner.y + texture->y_step * SILK_PIXEL_Y(pixel);
      const vi is_inside = ((vu)x < texture->source.width_px) & ((vu)y < texture->source.height_px);
      vf_store(&regs[SILK_OWN_PLACE].f[lane], 0, vf_from_int(x) + 0.5f);
      vf_store(&regs[SILK_OWN_PLACE + 1].f[lane], 0, vf_from_int(y) + 0.5f);
      vi_store(&regs[SILK_OWN_REACH].f[lane], 0, is_inside & (vi)vf_splat(texture->reach_px));
   }
}

/* A pixel's pieces have adjacent lanes, so its samples are loaded once for all of them. */
SILK_INLINE void
fill_own_words(const struct silk_followed *texture, const struct silk_tile_ctx *ctx,
               struct silk_batch *batch, unsigned words)
{
   const struct silk_msaa_surface *msaa = texture->source.msaa;
   const unsigned offset_B = texture->source.field.offset_B, lanes = batch->lanes;
   const bool is_depth = msaa->depth.scale;
   silk_soa_reg *regs = &batch->in[texture->first_reg + SILK_OWN_WORDS + offset_B / 4];
   for (unsigned lane = 0; lane < lanes;) {
      const int32_t pixel = batch->pixel[lane];
      alignas(64) uint32_t values[SILK_MAX_WORDS][SILK_MAX_SAMPLES];
      struct silk_tile_coord texel;
      const bool is_inside = find_texel(texture, ctx, pixel, &texel);
      if (is_inside)
         silk_load_stored_pixel(msaa, texel, values);
      else
         memset(values, 0, sizeof(values));
      do {
         const unsigned sample = (unsigned)batch->sample[lane] % SILK_MAX_SAMPLES;
         for (unsigned w = 0; w < words; w++) {
            const uint32_t word =
               is_depth && is_inside
                  ? depth_seen(texture, ctx, batch->setup[lane], pixel, texel, values[0], sample)
                  : values[w][sample];
            regs[w].u[lane] = word << offset_B % 4 * 8;
         }
      } while (++lane < lanes && batch->pixel[lane] == pixel);
   }
}

static void
prepare_batch(const void *data, const struct silk_tile_ctx *ctx, struct silk_batch *batch)
{
   const struct silk_following *following = data;
   for (unsigned i = 0; i < following->count; i++) {
      const struct silk_followed *texture = &following->textures[i];
      fill_own_places(texture, ctx, batch);
      if (texture->source.msaa->words == 1)
         fill_own_words(texture, ctx, batch, 1);
      else
         fill_own_words(texture, ctx, batch, SILK_MIN(texture->source.msaa->words, SILK_MAX_WORDS));
   }
}

/* Appends the pieces of a pixel, or returns false if it is to stay whole. A piece is named after
 * its first sample inside the primitive, so the centre is shaded as it would be alone. */
static bool
add_pieces(const struct silk_following *following, const struct silk_tile_ctx *ctx,
           struct silk_fragment whole, struct silk_fragment_span *pieces)
{
   struct classes classes;
   if (!classify(following, ctx, &pieces->setups[whole.setup], whole.pixel, &classes))
      return false;
   for (unsigned i = 0; i < classes.count; i++) {
      const unsigned inside = classes.masks[i] & whole.cover;
      if (inside & whole.mask)
         *pieces->end++ = silk_make_piece(whole, __builtin_ctz(inside), inside & whole.mask);
   }
   ctx->tally->counters.value[SILK_COUNT_SPLIT_PIXELS]++;
   return true;
}

void
SILK_KERNEL(silk_split_pixels)(const struct silk_detour *detour, const struct silk_tile_ctx *ctx,
                               const struct silk_active_draw *draw,
                               struct silk_tile_buffers *buffers, struct silk_batch *batch,
                               const struct silk_fragment_span *span)
{
   const struct silk_following *following = (const struct silk_following *)detour;
   struct pieces *room = silk_scratch_of(ctx, SILK_SLOT_FORCED_SAMPLES, struct pieces);
   struct silk_fragment_span pieces = {span->setups, room->all, room->all, prepare_batch,
                                       following};
   struct silk_active_draw own = *draw;
   own.recorded = &following->draw;

   uint16_t mixed[SILK_TILE_BLOCKS] = {0};
   for (unsigned i = 0; span->first != span->end && i < following->count; i++)
      add_mixed(&following->textures[i], ctx, mixed);

   for (struct silk_fragment *f = span->first; f != span->end; f++) {
      const unsigned pixel = f->pixel & ~SILK_BLOCK, all = ctx->all_samples;
      if (f->pixel & SILK_BLOCK) {
         silk_foreach_bit (i, f->mask & mixed[pixel / 16]) {
            if (add_pieces(following, ctx, (struct silk_fragment){f->setup, pixel + i, all, all},
                           &pieces))
               f->mask &= ~(1u << i);
         }
      } else if (f->mask && (mixed[pixel / 16] >> pixel % 16 & 1) &&
                 add_pieces(following, ctx, *f, &pieces)) {
         f->mask = 0;
      }

      if (pieces.end > room->all + SILK_COUNT(room->all) - (size_t)16 * SILK_MAX_SAMPLES) {
         silk_shade_span(ctx, &own, buffers, batch, &pieces);
         pieces.end = room->all;
      }
   }
   silk_shade_span(ctx, &own, buffers, batch, &pieces);
}
