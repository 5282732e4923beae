/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "techniques/cutouts/border.h"

#include "techniques/slots.h"
#include "tile/common/samples.h"
#include "tile/shade/interpolate.h"
#include "tile/shade/pack.h"

/* Corners along a tile's side, rounded up to whole quads. */
#define CORNERS (SILK_TILE_SIZE + 2)

/* One primitive's corners, with a bit for each in a row. Corner x, y is the first of pixel x, y. */
struct corners {
   uint64_t wanted[CORNERS], kept[CORNERS];
   float depths[CORNERS][CORNERS];
   uint8_t of_lane[SILK_BATCH][2];
};

struct room {
   struct corners corners;
   struct silk_fragment fragments[4096];
};

enum verdict { DROPPED, WHOLE, BORDER };

static void
want_corners(struct corners *corners, const struct silk_fragment *f,
             const struct silk_fragment *end)
{
   uint64_t rows[SILK_TILE_SIZE] = {0};
   for (; f != end; f++) {
      const unsigned pixel = f->pixel & ~SILK_BLOCK, x = SILK_PIXEL_X(pixel),
                     y = SILK_PIXEL_Y(pixel);
      if (!(f->pixel & SILK_BLOCK)) {
         rows[y] |= (uint64_t)(f->mask != 0) << x;
         continue;
      }
      silk_unrolled (row, 4) {
         const unsigned pairs = f->mask >> SILK_PIXEL_INDEX(0, row);
         rows[y + row] |= (uint64_t)((pairs & 3) | (pairs >> 2 & 12)) << x;
      }
   }
   memset(corners->wanted, 0, sizeof(corners->wanted));
   memset(corners->kept, 0, sizeof(corners->kept));
   for (unsigned y = 0; y < SILK_TILE_SIZE; y++) {
      corners->wanted[y] |= rows[y] | rows[y] << 1;
      corners->wanted[y + 1] |= rows[y] | rows[y] << 1;
   }
}

static void
probe_batch(const struct silk_cutout *cutout, const struct silk_tile_ctx *ctx,
            const struct silk_active_draw *draw, struct silk_batch *batch, struct corners *corners)
{
   const unsigned count = batch->lanes;
   batch->lanes = silk_round_up(count, SILK_SUBGROUP);
   for (unsigned lane = count; lane < batch->lanes; lane++)
      batch->offset_sub[lane] = batch->offset_sub[count - 1];
   silk_pad_batch(batch, count);
   batch->has_offsets = true;
   silk_interpolate(ctx, draw, batch);
   silk_run_shade_call(cutout->probe,
                       &(struct silk_shade_call){draw->recorded->bindings, &batch->shader_scratch,
                                                 batch->in, batch->out, .lanes = batch->lanes});
   ctx->tally->counters.value[SILK_COUNT_LANES] += batch->lanes;

   const bool discards = draw->state->shading.info->discards;
   for (unsigned lane = 0; lane < count; lane++) {
      const unsigned x = corners->of_lane[lane][0], y = corners->of_lane[lane][1];
      corners->kept[y] |= (uint64_t)(!discards || batch->out[SILK_OUT_ALIVE].i[lane]) << x;
      corners->depths[y][x] = batch->out[SILK_OUT_DEPTH].f[lane];
   }
   batch->lanes = 0;
   batch->has_offsets = false;
}

/* Every lane is in the tile's first pixel, and is moved from there. */
SILK_INLINE void
add_corner(struct silk_batch *batch, struct corners *corners, struct silk_setup *setup, int x,
           int y)
{
   const unsigned lane = batch->lanes++;
   batch->setup[lane] = setup;
   batch->pixel[lane] = batch->cover[lane] = 0;
   batch->offset_sub[lane] = ((x * SILK_SUBPIXELS - SILK_SUBPIXELS / 2) & 0xffff) +
                             (y * SILK_SUBPIXELS - SILK_SUBPIXELS / 2) * 0x10000;
   corners->of_lane[lane][0] = x;
   corners->of_lane[lane][1] = y;
}

static void
probe_corners(const struct silk_cutout *cutout, const struct silk_tile_ctx *ctx,
              const struct silk_active_draw *draw, struct silk_batch *batch,
              struct silk_setup *setup, struct corners *corners)
{
   const bool quads = draw->state->shading.quads;
   batch->shader_scratch.has_preamble = false;
   for (int y = 0; y < CORNERS; y += 1 + quads) {
      uint64_t row = corners->wanted[y] | (quads ? corners->wanted[y + 1] : 0);
      row = quads ? (row | row >> 1) & 0x5555555555555555u : row;
      for (; row; row &= row - 1) {
         const int x = __builtin_ctzll(row);
         for (int i = 0; i < (quads ? 4 : 1); i++)
            add_corner(batch, corners, setup, x + i % 2, y + i / 2);
         if (batch->lanes == SILK_BATCH)
            probe_batch(cutout, ctx, draw, batch, corners);
      }
   }
   if (batch->lanes)
      probe_batch(cutout, ctx, draw, batch, corners);
}

struct range {
   int32_t low, high;
};

static struct range
stored_depths(const struct silk_tile_ctx *ctx, const struct silk_tile *tile, unsigned pixel)
{
   const uint32_t word = tile->pixel[0][pixel];
   const bool is_expanded = silk_tile_is_expanded(tile, pixel);
   if (!is_expanded && !(word & SILK_PLANE_FLAG))
      return (struct range){(int32_t)word, (int32_t)word};

   vi depths[SILK_PARTS];
   if (is_expanded)
      silk_load_samples(tile, 0, pixel, true, depths);
   else
      silk_plane_samples(ctx, tile->planes[word & ~SILK_PLANE_FLAG], ctx->stored_pattern, pixel, 0,
                         ctx->target->depth_format.scale, depths);
   vi highs = vi_splat(depths[0][0]), lows = highs;
   silk_foreach_part (p) {
      highs = vi_max(highs, vi_blend(ctx->all_samples, p, depths[p], highs));
      lows = vi_min(lows, vi_blend(ctx->all_samples, p, depths[p], lows));
   }
   return (struct range){-vi_greatest(-lows), vi_greatest(highs)};
}

/* The depth test cuts a border too, where the corners' depths straddle the stored ones. */
static enum verdict
judge_depth(const struct silk_tile_ctx *ctx, const struct silk_tests *tests,
            const struct silk_tile *tile, const struct silk_setup *setup,
            const struct corners *corners, unsigned pixel, unsigned kept)
{
   const struct silk_depth_format format = ctx->target->depth_format;
   struct range own = {INT32_MAX, 0};
   silk_foreach_bit (i, kept) {
      const float depth = corners->depths[SILK_PIXEL_Y(pixel) + i / 2][SILK_PIXEL_X(pixel) + i % 2];
      const int32_t value =
         silk_quantize_one(format, depth * format.scale, setup->z_min, setup->z_max);
      own = (struct range){SILK_MIN(own.low, value), SILK_MAX(own.high, value)};
   }

   /* A surface may bulge between its corners, so only what is well behind is dropped. */
   const struct range stored = stored_depths(ctx, tile, pixel);
   if (!tests->stencil && !(tests->depth_func & SILK_GREATER) &&
       own.low - (own.high - own.low) > stored.high && kept == 15)
      return DROPPED;

   /* One stored depth may be this very pixel's, from an earlier pass, and must then be met again.
    */
   const bool may_be_own = (tests->depth_func & SILK_EQUAL) && stored.low == stored.high &&
                           stored.low > own.low && stored.low < own.high;
   return kept != 15 || (own.low < own.high && own.low <= stored.high && own.high >= stored.low &&
                         !may_be_own)
             ? BORDER
             : WHOLE;
}

struct sorter {
   const struct silk_cutout *cutout;
   const struct silk_tile_ctx *ctx;
   const struct silk_active_draw *draw;
   const struct silk_tile *depth;
   const struct corners *corners;
   struct silk_fragment_span out;
};

SILK_INLINE enum verdict
judge(const struct sorter *s, unsigned setup, unsigned pixel)
{
   const unsigned x = SILK_PIXEL_X(pixel), y = SILK_PIXEL_Y(pixel);
   const unsigned kept = (s->corners->kept[y] >> x & 3) | (s->corners->kept[y + 1] >> x & 3) << 2;
   if (kept && s->cutout->tests_own_depth)
      return judge_depth(s->ctx, &s->draw->state->zs.late, s->depth, &s->out.setups[setup],
                         s->corners, pixel, kept);
   return kept == 15 ? WHOLE : kept ? BORDER : DROPPED;
}

SILK_INLINE void
add_samples(struct sorter *s, struct silk_fragment f)
{
   const unsigned samples = f.mask & f.cover;
   f.cover = s->ctx->all_samples;
   silk_foreach_bit (sample, samples)
      *s->out.end++ = silk_make_piece(f, sample, 1u << sample);
   s->ctx->tally->counters.value[SILK_COUNT_BORDER_PIXELS]++;
}

static void
sort_fragment(struct sorter *s, struct silk_fragment f)
{
   if (!(f.pixel & SILK_BLOCK)) {
      const enum verdict verdict = judge(s, f.setup, f.pixel);
      if (verdict == BORDER)
         add_samples(s, f);
      else if (verdict == WHOLE)
         *s->out.end++ = f;
      return;
   }

   const unsigned first = f.pixel & ~SILK_BLOCK, all = s->ctx->all_samples;
   unsigned sets[3] = {0};
   silk_foreach_bit (i, f.mask)
      sets[judge(s, f.setup, first + i)] |= 1u << i;
   silk_foreach_bit (i, sets[BORDER])
      add_samples(s, (struct silk_fragment){f.setup, first + i, all, all});
   f.mask = sets[WHOLE];
   *s->out.end++ = f;
}

static void
move_to_samples(const void *data, UNUSED const struct silk_tile_ctx *ctx, struct silk_batch *batch)
{
   for (unsigned lane = 0; lane < batch->lanes; lane++) {
      const int sample = batch->sample[lane] - SILK_MAX_SAMPLES;
      batch->offset_sub[lane] =
         sample < 0 ? 0 : silk_pattern_at(data, batch->pixel[lane])->xy_pairs[sample];
   }
   batch->has_offsets = true;
}

void
SILK_KERNEL(silk_shade_borders)(const struct silk_detour *detour, const struct silk_tile_ctx *ctx,
                                const struct silk_active_draw *draw,
                                struct silk_tile_buffers *buffers, struct silk_batch *batch,
                                const struct silk_fragment_span *span)
{
   const struct silk_cutout *cutout = (const struct silk_cutout *)detour;
   struct room *room = silk_scratch_of(ctx, SILK_SLOT_CUTOUTS, struct room);
   const struct silk_fragment *full =
      room->fragments + SILK_COUNT(room->fragments) - (size_t)17 * SILK_MAX_SAMPLES;
   struct sorter s = {cutout,
                      ctx,
                      draw,
                      &buffers->tiles[SILK_DEPTH],
                      &room->corners,
                      {span->setups, room->fragments, room->fragments, move_to_samples,
                       silk_pattern_of_pass(draw->state->raster.pattern, ctx->coord.sample_pass)}};

   for (struct silk_fragment *f = span->first, *end = f; f != span->end;) {
      while (end != span->end && end->setup == f->setup)
         end++;
      want_corners(&room->corners, f, end);
      probe_corners(cutout, ctx, draw, batch, &span->setups[f->setup], &room->corners);
      for (; f != end; f++) {
         if (f->mask)
            sort_fragment(&s, *f);
         f->mask = 0;

         /* The next primitive is judged by the depths that this one leaves. */
         if (s.out.end > full || f + 1 == (cutout->tests_own_depth ? end : span->end)) {
            silk_shade_span(ctx, draw, buffers, batch, &s.out);
            s.out.end = room->fragments;
         }
      }
   }
}
