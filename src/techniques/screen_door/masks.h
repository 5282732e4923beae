/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: which of a pixel's samples a translucent fragment keeps. */
#pragma once

#include "base/simd.h"
#include "techniques/screen_door/door.h"
#include "techniques/screen_door/object_space.h"
#include "tile/common/batch.h"
#include "tile/common/context.h"

/* Image space. The count is alpha's share of all the sample passes' samples, rounded up or down at
 * random. Turning the subset by a random step makes every sample exactly as likely as any other. */
SILK_INLINE unsigned
silk_screen_mask(const struct silk_tile_ctx *ctx, struct silk_layers *layers, uint32_t seed,
                 unsigned pixel, unsigned cover, float alpha)
{
   const unsigned overlaps = (layers->at[pixel].covered & cover) != 0;
   const unsigned layer = layers->at[pixel].number += overlaps;
   layers->at[pixel].covered = (overlaps ? 0 : layers->at[pixel].covered) | cover;

   const unsigned samples = ctx->target->pattern->count,
                  sample_passes = ctx->target->pattern->sample_passes;
   uint32_t random = silk_scramble(seed + (layer << SILK_TILE_BITS * 2 | pixel));
   unsigned count =
      ((unsigned)(alpha * (float)(samples * sample_passes << 12) + 0.5f) + (random & 0xfff)) >> 12;
   if (sample_passes > 1) {
      count = (count + ((random >> 12) + ctx->coord.sample_pass) % sample_passes) / sample_passes;
      random = silk_scramble(random + ctx->coord.sample_pass);
   }
   const uint32_t subset = layers->subsets[(random >> 16) % SILK_SHUFFLES][count];
   return (subset | subset << samples) >> (random >> 28 & (samples - 1));
}

/* A batch's masks in object space: for each lane, the cells under its pixel. */
struct silk_cells {
   silk_soa_reg at[2], derivs[2][2]; /* in cells: at the centre; along x and y */
   silk_soa_reg seed, threshold;
};

/* For positive values, with an error that shrinks with the result. */
SILK_INLINE vf
silk_log2(vf value)
{
   const vi exponent = ((vi)value - 0x3f3504f3) >> 23;
   const vf near_one = (vf)((vi)value - (vi)((vu)exponent << 23));
   const vf s = (near_one - 1) / (near_one + 1), s2 = s * s;
   return vf_from_int(exponent) + s * (2.88539f + s2 * (0.961797f + s2 * 0.577078f));
}

/* For values up to 0. */
SILK_INLINE vf
silk_exp2(vf value)
{
   value = vf_max(value, vf_splat(-60));
   const vi whole = vf_round(value);
   const vf x = (value - vf_from_int(whole)) * 0.693147f;
   return (vf)((vi)(1 + x * (1 + x * (0.5f + x * (1 / 6.0f + x * (1 / 24.0f))))) +
               (vi)((vu)whole << 23));
}

/* Section 4.2.1, for each pixel: the cells along an edge are the power of two nearest to the
 * samples that it would span if it faced the eye. The limit is off centre so that round
 * lengths are not on it. Section 5's max filter over 1/cos cells is replaced by its expected value.
 */
SILK_INLINE void
silk_find_cells(const struct silk_tile_ctx *ctx, const struct silk_batch *batch,
                const silk_soa_reg *alphas, struct silk_cells *cells)
{
   const silk_soa_reg *in = &batch->in[SILK_IN_EXTRA], *derivs = &batch->in[SILK_IN_EXTRA_DERIVS];
   const struct silk_pattern *pattern = ctx->target->pattern;
   const float density = 1.37f * __builtin_sqrtf((float)(pattern->count * pattern->sample_passes));

   for (unsigned lane = 0; lane < batch->lanes; lane++)
      cells->seed.u[lane] = batch->setup[lane]->number;
   for (int v = 0; v < (int)batch->lanes / SILK_LANES; v++) {
      vu seed = (vu)vi_load(&cells->seed, v);
      silk_unrolled (k, 2) {
         const vi scale = (vi)(density / vf_load(&in[SILK_OBJECT_SPACE_PIXEL + k], v)) & 0x7f800000;
         vf_store(&cells->at[k], v, vf_load(&in[SILK_OBJECT_SPACE_WEIGHT + k], v) * (vf)scale);
         silk_unrolled (axis, 2)
            vf_store(&cells->derivs[k][axis], v, vf_load(&derivs[4 * axis + k], v) * (vf)scale);
         seed = SILK_STIR(seed, 0x2c1b3c6du) + (vu)scale;
      }
      vi_store(&cells->seed, v, (vi)SILK_STIR(seed, 0x297a2d39u));

      const vf tilt[2] = {vf_load(&in[SILK_OBJECT_SPACE_TILT], v),
                          vf_load(&in[SILK_OBJECT_SPACE_TILT + 1], v)};
      const vf secant =
         vf_sqrt(vf_clamp(1 + tilt[0] * tilt[0] + tilt[1] * tilt[1], vf_splat(1), vf_splat(1e12f)));
      const vf clear = silk_exp2(secant * silk_log2(1 - vf_load(alphas, v)));
      vi_store(&cells->threshold, v, vf_round((1 - clear) * 0x1p24f));
   }
}

/* Section 4.1.2: each cell has a random number, which is compared with the opacity. */
SILK_INLINE unsigned
silk_object_mask(const struct silk_cells *cells, unsigned lane, const struct silk_pattern *pattern)
{
   unsigned kept = 0;
   silk_foreach_part (p) {
      vi cell[2];
      silk_unrolled (k, 2)
         cell[k] = vf_round(cells->at[k].f[lane] +
                            cells->derivs[k][0].f[lane] * vf_load(pattern->x_px, p) +
                            cells->derivs[k][1].f[lane] * vf_load(pattern->y_px, p));
      const vu mixed = ((vu)vi_pair(cell[0], cell[1]) ^ cells->seed.u[lane]) * 0x2c1b3c6du;
      kept |=
         vi_less((vi)(SILK_STIR(mixed, 0x297a2d39u) >> 8), vi_splat(cells->threshold.i[lane]), p);
   }
   return kept;
}
