/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: the farthest depth of each block, against which whole primitives are rejected. */

#include "tile/samples.h"

SILK_INLINE int32_t
farthest_in_block(const struct silk_tile_worker *w, unsigned block)
{
   const struct silk_tile *tile = &w->tiles[SILK_DEPTH];
   const unsigned first = 16 * block, spilled = silk_tile_spills(tile, block);
   vi far = {0};
   unsigned planar = 0;
   silk_foreach_part (p) {
      const vi words = vi_blend(spilled, p, (vi){0}, vi_load(&tile->pixel[0][first], p));
      far = vi_max(far, words);
      planar |= vi_bits(words, p);
   }
   silk_foreach_bit (i, spilled) {
      silk_foreach_part (p)
         far = vi_max(far, vi_load(tile->sample[0][first + i], p) & vi_mask(w->all_samples, p));
   }

   float farthest = 0;
   silk_foreach_bit (i, tile->plane_count ? planar : 0) {
      const struct silk_plane plane = tile->planes[tile->pixel[0][first + i] & ~SILK_PLANE_FLAG];
      const float *at = w->pixel_xy[first + i];
      const float depth =
         SILK_PLANE_DEPTH(plane, SILK_PLANE_RISE(plane, at[0], at[1]), silk_plane_reach(plane));
      farthest = SILK_MAX(depth, farthest);
   }
   return SILK_MAX(vi_greatest(far),
                   (int32_t)silk_depth_quantize(w->target->depth_format, farthest));
}

/* Doubles the side of every square, by `step` blocks to the right and down. */
static void
widen(const int32_t *restrict from, int32_t *restrict to, unsigned step)
{
   enum { SIDE = SILK_TILE_SIZE / 4 };
   int32_t rows[SILK_TILE_BLOCKS];
   for (unsigned i = 0; i < SILK_TILE_BLOCKS; i++)
      rows[i] = i % SIDE + step < SIDE ? SILK_MAX(from[i], from[i + step]) : from[i];
   for (unsigned i = 0; i < SILK_TILE_BLOCKS; i++)
      to[i] = i / SIDE + step < SIDE ? SILK_MAX(rows[i], rows[i + SIDE * step]) : rows[i];
}

void
silk_find_far_depths(struct silk_tile_worker *w)
{
   struct silk_far_depths *far = &w->far;
   silk_test_fragments(w);
   far->of_tile = 0;
   for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++) {
      far->squares[0][block] = farthest_in_block(w, block);
      far->of_tile = SILK_MAX(far->of_tile, far->squares[0][block]);
   }
   widen(far->squares[0], far->squares[1], 1);
   widen(far->squares[1], far->squares[2], 2);
   far->is_known = true;
   far->work = 0;
}
