/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: decide the depth test for the pixels of a block, from bounds on their samples. */
#pragma once

#include "tile/zs/compare.h"
#include "tile/zs/kernels.h"

/* The least and greatest depth of any sample, for each pixel of a block. */
struct bounds {
   vi low[SILK_PARTS], high[SILK_PARTS];
};

SILK_INLINE void
plane_bounds(struct silk_depth_format format, struct silk_plane plane, bool constant_z,
             unsigned block, float low, float high, struct bounds *out)
{
   const float reach = constant_z ? 0 : silk_plane_sample_dz(plane);
   silk_foreach_part (p) {
      const vf dz = silk_pixels_dz(silk_splat_plane(plane), block, p);
      out->low[p] = silk_quantize(format, SILK_PLANE_DEPTH(plane, dz, -reach), low, high);
      out->high[p] = constant_z
                        ? out->low[p]
                        : silk_quantize(format, SILK_PLANE_DEPTH(plane, dz, reach), low, high);
   }
}

/* For compressed `pixels`. */
SILK_INLINE void
compressed_bounds(const struct silk_tile_ctx *ctx, const struct silk_tile *tile, unsigned block,
                  unsigned pixels, struct bounds *out)
{
   const uint32_t *words = &tile->pixel[0][(size_t)16 * block];
   unsigned planar = 0;
   silk_foreach_part (p) {
      out->low[p] = out->high[p] = vi_load(words, p);
      planar |= vi_bits(out->low[p], p);
   }

   planar &= tile->plane_count ? pixels : 0;
   if (!planar)
      return;

   const struct silk_depth_format format = ctx->target->depth_format;
   silk_foreach_part (p) {
      const struct silk_planes planes = silk_planes_of_pixels(tile, block, planar, p);
      out->low[p] =
         vi_blend(planar, p, silk_pixel_extremes(format, planes, block, p, -1), out->low[p]);
      out->high[p] =
         vi_blend(planar, p, silk_pixel_extremes(format, planes, block, p, 1), out->high[p]);
   }
}

/* Gives some expanded `pixels` the bounds of all their samples together. */
SILK_INLINE void
expanded_bounds(const struct silk_tile_ctx *ctx, const struct silk_tile *tile, unsigned block,
                unsigned pixels, struct bounds *out)
{
   vi highs[SILK_PARTS], lows[SILK_PARTS];
   silk_foreach_part (p) {
      highs[p] = vi_splat(INT32_MIN);
      lows[p] = vi_splat(INT32_MAX);
   }
   silk_foreach_bit (i, pixels) {
      silk_foreach_part (p) {
         const vi samples = vi_load(tile->sample[0][16 * block + i], p);
         highs[p] = vi_max(highs[p], samples);
         lows[p] = vi_min(lows[p], samples);
      }
   }

   vi high = vi_splat(INT32_MIN), inverted_low = high;
   silk_foreach_part (p) {
      high = vi_blend(ctx->all_samples, p, vi_max(high, highs[p]), high);
      inverted_low = vi_blend(ctx->all_samples, p, vi_max(inverted_low, ~lows[p]), inverted_low);
   }
   const vi low = vi_splat(~vi_greatest(inverted_low));
   high = vi_splat(vi_greatest(high));
   silk_foreach_part (p) {
      out->low[p] = vi_blend(pixels, p, low, out->low[p]);
      out->high[p] = vi_blend(pixels, p, high, out->high[p]);
   }
}

SILK_INLINE void
set_bounds(struct silk_depth_bounds *known, unsigned block, unsigned pixels,
           const struct bounds *bounds)
{
   silk_store_masked((uint32_t *)known->low[block], pixels, bounds->low);
   silk_store_masked((uint32_t *)known->high[block], pixels, bounds->high);
   known->known[block] |= pixels;
}

__attribute__((noinline)) static void
remember_bounds(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers, unsigned block)
{
   const struct silk_tile *tile = &buffers->tiles[SILK_DEPTH];
   const unsigned expanded = silk_tile_expanded_set(tile, block),
                  missing = 0xffff & ~buffers->depth_bounds.known[block];
   struct bounds bounds;
   compressed_bounds(ctx, tile, block, missing & ~expanded, &bounds);
   set_bounds(&buffers->depth_bounds, block, missing, &bounds);
   silk_foreach_bit (i, missing & expanded) {
      vi high = vi_splat(INT32_MIN), inverted_low = high;
      silk_foreach_part (p) {
         const vi samples = vi_load(tile->sample[0][16 * block + i], p);
         high = vi_blend(ctx->all_samples, p, vi_max(high, samples), high);
         inverted_low = vi_blend(ctx->all_samples, p, vi_max(inverted_low, ~samples), inverted_low);
      }
      buffers->depth_bounds.low[block][i] = ~vi_greatest(inverted_low);
      buffers->depth_bounds.high[block][i] = vi_greatest(high);
   }
}

/* Returns the pixels that it has no bounds for. Where bounds last, it pays
 * to find them for each expanded pixel. Otherwise only those that are `joined` get any. */
SILK_INLINE unsigned
stored_bounds(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers, bool are_lasting,
              unsigned block, unsigned pixels, unsigned joined, struct bounds *out)
{
   const struct silk_depth_bounds *known = &buffers->depth_bounds;
   if (!are_lasting) {
      const unsigned expanded = silk_tile_expanded_set(&buffers->tiles[SILK_DEPTH], block);
      compressed_bounds(ctx, &buffers->tiles[SILK_DEPTH], block, pixels & ~expanded, out);
      if (joined & expanded)
         expanded_bounds(ctx, &buffers->tiles[SILK_DEPTH], block, joined & expanded, out);
      return expanded & ~joined;
   }
   if (pixels & ~known->known[block])
      remember_bounds(ctx, buffers, block);
   silk_foreach_part (p) {
      out->low[p] = vi_load(known->low[block], p);
      out->high[p] = vi_load(known->high[block], p);
   }
   return 0;
}

/* Those of `pixels` that hold the very same plane. */
static unsigned
find_coplanar(const struct silk_tile *tile, const struct silk_plane *plane, unsigned block,
              unsigned pixels)
{
   const uint32_t *words = &tile->pixel[0][(size_t)16 * block];
   unsigned planar = 0, same = 0;
   silk_foreach_part (p)
      planar |= vi_bits(vi_load(words, p), p);
   planar &= tile->plane_count ? pixels & ~silk_tile_expanded_set(tile, block) : 0;
   for (unsigned users; planar; planar &= ~users) {
      const uint32_t word = words[__builtin_ctz(planar)];
      const struct silk_plane *stored = &tile->planes[word & ~SILK_PLANE_FLAG];
      users = 0;
      silk_foreach_part (p)
         users |= vi_equal(vi_load(words, p), vi_splat((int32_t)word), p) & planar;
      if (stored->z == plane->z && stored->dx == plane->dx && stored->dy == plane->dy)
         same |= users;
   }
   return same;
}

/* The pixels where some sample may pass the depth test, and those where some may fail. */
struct verdicts {
   unsigned may_pass, may_fail;
};

/* `plane` is NULL unless a stored copy of it would give the samples the same depths. */
SILK_INLINE struct verdicts
judge_block(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers, unsigned func,
            bool bounds_last, const struct bounds *fresh, const struct silk_plane *plane,
            unsigned block, unsigned pixels, unsigned joined)
{
   struct bounds old;
   const unsigned unknown = stored_bounds(ctx, buffers, bounds_last, block, pixels, joined, &old);

   unsigned less = 0, greater = 0;
   silk_foreach_part (p) {
      less |= vi_less(fresh->high[p], old.low[p], p);
      greater |= vi_less(old.high[p], fresh->low[p], p);
   }
   const unsigned apart = less | greater, overlapping = pixels & ~unknown & ~apart;
   if (!overlapping) {
      const unsigned passing = silk_outcomes_passing(func, less, 0, greater);
      return (struct verdicts){unknown | passing, unknown | ~passing};
   }

   silk_foreach_part (p) {
      less |= vi_less(fresh->low[p], old.high[p], p);
      greater |= vi_less(old.low[p], fresh->high[p], p);
   }
   const unsigned differ =
      plane ? ~find_coplanar(&buffers->tiles[SILK_DEPTH], plane, block, overlapping) : ~0u;
   return (struct verdicts){
      unknown | silk_outcomes_passing(func, less & differ, ~apart, greater & differ),
      unknown | silk_outcomes_passing(~func, less & differ, ~apart, greater & differ),
   };
}
