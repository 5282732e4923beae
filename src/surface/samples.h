/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: the samples of one expanded pixel, and the depths of a plane, as vectors. */
#pragma once

#include "base/simd.h"
#include "surface/tile.h"

/* The set of a pixel's samples that are equal to `sample` in each of their `words`, which are
 * `step` apart. */
SILK_INLINE unsigned
silk_samples_like(const uint32_t *samples, size_t step, unsigned words, unsigned sample)
{
   unsigned same = 0;
   silk_foreach_part (p) {
      vi differences = {0};
      for (unsigned w = 0; w < words; w++)
         differences |= vi_load(samples + w * step, p) ^ (int32_t)samples[w * step + sample];
      same |= vi_equal(differences, (vi){0}, p);
   }
   return same;
}

#define SILK_TILE_SAMPLES ((size_t)SILK_TILE_PIXELS * SILK_MAX_SAMPLES)

/* The same for an expanded pixel of a tile. */
SILK_INLINE unsigned
silk_tile_samples_like(const struct silk_tile *tile, unsigned words, size_t pixel, unsigned sample)
{
   return silk_samples_like((const uint32_t *)tile->sample + pixel * SILK_MAX_SAMPLES,
                            SILK_TILE_SAMPLES, words, sample);
}

/* The rounded mean of each byte of the first word. */
SILK_INLINE uint32_t
silk_mean_of_bytes(const struct silk_tile *tile, size_t pixel, unsigned samples)
{
   const unsigned shift = __builtin_ctz(samples);
   vi used[SILK_PARTS];
   silk_foreach_part (p)
      used[p] = vi_blend((1u << samples) - 1, p, vi_load(tile->sample[0][pixel], p), (vi){0});
   const uint64_t means =
      (vi_sum_bytes(used) + (0x0001000100010001ull << shift >> 1)) >> shift & 0x00ff00ff00ff00ff;
   return (uint32_t)(means | means >> 24);
}

/* silk_depth_quantize(), within a viewport's range. */
SILK_INLINE vi
silk_quantize(struct silk_depth_format format, vf scaled, float low, float high)
{
   scaled = vf_clamp(scaled, vf_splat(low), vf_splat(high));
   return format.is_float ? (vi)scaled : vf_round(scaled);
}

/* To the centres of a block's pixels. */
SILK_INLINE vf
silk_block_dz(struct silk_plane plane, unsigned block, int part)
{
   const float *corner = silk_pixel_xy[(size_t)16 * block];
   const vi lanes = vi_lane_numbers() + part * SILK_LANES;
   return SILK_PLANE_DZ(plane, vf_from_int(SILK_PIXEL_X(lanes)) + corner[0],
                        vf_from_int(SILK_PIXEL_Y(lanes)) + corner[1]);
}
