/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: the farthest and the nearest depth of each block, against which whole primitives fail
 * or pass. The nearest is found as the greatest of the negated depths. */

#include "tile/zs/hiz.h"
#include "tile/common/samples.h"

SILK_INLINE int32_t
greatest_in_block(const struct silk_tile_ctx *ctx, const struct silk_tile_buffers *buffers,
                  unsigned block, int sign)
{
   const struct silk_tile *tile = &buffers->tiles[SILK_DEPTH];
   const unsigned first = 16 * block, expanded = silk_tile_expanded_set(tile, block);
   const vi least = vi_splat(INT32_MIN);
   vi greatest = least;
   unsigned planar = 0;
   silk_foreach_part (p) {
      const vi words = vi_load(&tile->pixel[0][first], p);
      planar |= vi_bits(words, p) & ~expanded;
      greatest = vi_max(greatest, vi_blend(expanded | planar, p, least,
                                           sign > 0 ? words : -(words & INT32_MAX)));
   }
   vi of_samples[SILK_PARTS];
   silk_foreach_part (p)
      of_samples[p] = least;
   silk_foreach_bit (i, expanded) {
      silk_foreach_part (p) {
         const vi samples = vi_load(tile->sample[0][first + i], p);
         of_samples[p] = vi_max(of_samples[p], sign > 0 ? samples : -vi_max(samples, (vi){0}));
      }
   }
   silk_foreach_part (p)
      greatest = vi_max(greatest, vi_blend(ctx->all_samples, p, of_samples[p], least));

   /* Without planes, these are negative floats that a program has uploaded. */
   if (planar && !tile->plane_count)
      return INT32_MAX;
   if (!planar)
      return vi_greatest(greatest);

   silk_foreach_part (p) {
      const struct silk_planes planes = silk_planes_of_pixels(tile, block, planar, p);
      const vi extremes = silk_pixel_extremes(ctx->target->depth_format, planes, block, p, sign);
      greatest = vi_max(greatest, vi_blend(planar, p, sign * extremes, least));
   }
   return vi_greatest(greatest);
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
silk_find_hiz_bounds(const struct silk_tile_ctx *ctx, const struct silk_tile_buffers *buffers,
                     enum silk_outcome outcome, struct silk_hiz *hiz)
{
   struct silk_hiz_bounds *bounds = &hiz->bounds[silk_hiz_side(outcome)];
   bounds->of_tile = INT32_MIN;
   for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++) {
      bounds->squares[0][block] = outcome == SILK_GREATER
                                     ? greatest_in_block(ctx, buffers, block, 1)
                                     : greatest_in_block(ctx, buffers, block, -1);
      bounds->of_tile = SILK_MAX(bounds->of_tile, bounds->squares[0][block]);
   }
   widen(bounds->squares[0], bounds->squares[1], 1);
   widen(bounds->squares[1], bounds->squares[2], 2);
   hiz->known |= outcome;
}

SILK_INLINE uint64_t
blocks_beyond(const struct silk_tile_ctx *ctx, const struct silk_hiz *hiz,
              const struct silk_setup *setup, enum silk_outcome outcome)
{
   const int sign = silk_hiz_sign(outcome);
   uint64_t beyond = 0;
   silk_unrolled (p, SILK_TILE_BLOCKS / SILK_LANES) {
      const vi depth =
         silk_block_extremes(ctx->target->depth_format, setup->plane,
                             vi_lane_numbers() + p * SILK_LANES, -sign, setup->z_min, setup->z_max);
      const vi bound = vi_load(hiz->bounds[silk_hiz_side(outcome)].squares[0], p);
      beyond |= (uint64_t)vi_less(bound, sign * depth, 0) << p * SILK_LANES;
   }
   return beyond;
}

uint64_t
silk_find_blocks_beyond(const struct silk_tile_ctx *ctx, const struct silk_hiz *hiz,
                        const struct silk_setup *setup, enum silk_outcome outcome)
{
   assert(hiz->known & outcome);
   if (!silk_plane_is_finite(setup->plane))
      return 0;
   return outcome == SILK_GREATER ? blocks_beyond(ctx, hiz, setup, SILK_GREATER)
                                  : blocks_beyond(ctx, hiz, setup, SILK_LESS);
}
