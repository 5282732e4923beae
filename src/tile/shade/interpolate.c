/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: varyings are read from the vertices only now, for the fragments that are shaded. Lanes of
 * one primitive broadcast its values and mixed lanes gather theirs, but the arithmetic is the same,
 * so a fragment's inputs do not depend on how it was packed.
 */
#include "tile/shade/interpolate.h"
#include "tile/shade/barycentrics.h"

SILK_INLINE vf
mix_vertices(vf a0, vf a1, vf a2, vf w1, vf w2, bool clamps)
{
   const vf value = MIX(a0, a1, a2, w1, w2);
   if (!clamps)
      return value;
   const vf infinity = vf_splat(INFINITY);
   const vf low = vf_clamp(vf_clamp(a0, -infinity, a1), -infinity, a2);
   const vf high = vf_clamp(vf_clamp(a0, a1, infinity), a2, infinity);
   return vf_clamp(value, low, high);
}

SILK_INLINE void
store_regs(silk_soa_reg *regs, unsigned lane, const vf values[4])
{
   silk_unrolled (c, 4)
      vf_store(&regs[c].f[lane], 0, values[c]);
}

SILK_INLINE void
store_derivs(struct silk_batch *batch, struct silk_varying varying, unsigned c, unsigned lane,
             vf a0, vf a1, vf a2)
{
   silk_unrolled (axis, 2) {
      const silk_soa_reg *derivs =
         batch->bary_derivs[varying.location][varying.interpolation][axis];
      vf_store(&batch->in[varying.deriv_reg + 4 * axis + c].f[lane], 0,
               vf_load(&derivs[0].f[lane], 0) * (a1 - a0) +
                  vf_load(&derivs[1].f[lane], 0) * (a2 - a0));
   }
}

/* The varyings that are copied from vertices, not mixed. */
SILK_INLINE void
copy_varying(struct silk_batch *batch, struct silk_varying varying, unsigned offset, unsigned lane,
             bool uniform)
{
   for (unsigned k = 0; k < (varying.interpolation == SILK_FLAT ? 1 : 3); k++) {
      const float *from[SILK_LANES];
      const int distinct = uniform ? 1 : SILK_LANES;
      silk_unrolled (i, distinct) {
         const struct silk_setup *setup = batch->setup[lane + i];
         from[i] = setup->vertex[varying.interpolation == SILK_FLAT ? setup->provoking : k];
      }
      vf values[4];
      load_four(from, offset, uniform, values);
      store_regs(&batch->in[varying.reg + 4 * k], lane, values);
   }
}

SILK_INLINE void
mix_uniform(silk_soa_reg *regs, const silk_soa_reg *bary, const float *vertex[3][SILK_LANES],
            unsigned offset, int count, bool clamps, struct stretch stretch)
{
   vf corners[3][4];
   silk_unrolled (k, 3)
      load_four(vertex[k], offset, true, corners[k]);
   unsigned lane = stretch.first;
   do {
      const vf w1 = vf_load(&bary[0].f[lane], 0), w2 = vf_load(&bary[1].f[lane], 0);
      silk_unrolled (c, count)
         vf_store(&regs[c].f[lane], 0,
                  mix_vertices(corners[0][c], corners[1][c], corners[2][c], w1, w2, clamps));
   } while ((lane += SILK_LANES) < stretch.end);
}

SILK_INLINE void
interpolate_uniform(const struct silk_active_draw *draw, struct silk_batch *batch,
                    const struct needs *needs, struct stretch stretch)
{
   const struct silk_linkage *linkage = draw->state->shading.linkage;
   const unsigned first = stretch.first, end = stretch.end;
   const float *vertex[3][SILK_LANES];
   find_vertices(batch, first, true, vertex);

   for (unsigned i = 0; i < linkage->count; i++) {
      const struct silk_varying varying = linkage->varyings[i].varying;
      const unsigned offset = SILK_VERTEX_FLOATS + 4 * i;
      if (varying.interpolation > SILK_LINEAR) {
         for (unsigned lane = first; lane < end; lane += SILK_LANES)
            copy_varying(batch, varying, offset, lane, true);
         continue;
      }

      const silk_soa_reg *bary = batch->bary[varying.location][varying.interpolation];
      if (linkage->varyings[i].clamps)
         mix_uniform(&batch->in[varying.reg], bary, vertex, offset, 4, true, stretch);
      else if (varying.count <= 2)
         mix_uniform(&batch->in[varying.reg], bary, vertex, offset, 2, false, stretch);
      else if (varying.count == 3)
         mix_uniform(&batch->in[varying.reg], bary, vertex, offset, 3, false, stretch);
      else
         mix_uniform(&batch->in[varying.reg], bary, vertex, offset, 4, false, stretch);

      for (unsigned c = 0; needs->with_derivs && varying.deriv_reg && c < varying.count; c++) {
         const vf a0 = vf_splat(vertex[0][0][offset + c]), a1 = vf_splat(vertex[1][0][offset + c]);
         const vf a2 = vf_splat(vertex[2][0][offset + c]);
         for (unsigned lane = first; lane < end; lane += SILK_LANES)
            store_derivs(batch, varying, c, lane, a0, a1, a2);
      }
   }
}

/* One vector of lanes from any primitives. Mixing first leaves one transposition, not three. */
SILK_INLINE void
interpolate_mixed(const struct silk_active_draw *draw, struct silk_batch *batch,
                  const struct needs *needs, unsigned lane)
{
   const struct silk_linkage *linkage = draw->state->shading.linkage;
   const float *vertex[3][SILK_LANES];
   find_vertices(batch, lane, false, vertex);

   for (unsigned i = 0; i < linkage->count; i++) {
      const struct silk_varying varying = linkage->varyings[i].varying;
      const unsigned offset = SILK_VERTEX_FLOATS + 4 * i;
      if (varying.interpolation > SILK_LINEAR) {
         copy_varying(batch, varying, offset, lane, false);
         continue;
      }

      const silk_soa_reg *bary = batch->bary[varying.location][varying.interpolation];
      if (needs->with_derivs && varying.deriv_reg) {
         vf corners[3][4];
         silk_unrolled (k, 3)
            vf_gather4(vertex[k], offset, corners[k]);
         for (unsigned c = 0; c < varying.count; c++) {
            vf_store(&batch->in[varying.reg + c].f[lane], 0,
                     mix_vertices(corners[0][c], corners[1][c], corners[2][c],
                                  vf_load(&bary[0].f[lane], 0), vf_load(&bary[1].f[lane], 0),
                                  linkage->varyings[i].clamps));
            store_derivs(batch, varying, c, lane, corners[0][c], corners[1][c], corners[2][c]);
         }
         continue;
      }

      vf w1[4], w2[4], values[4];
      vf_spread_quads(vf_load(&bary[0].f[lane], 0), w1);
      vf_spread_quads(vf_load(&bary[1].f[lane], 0), w2);
      silk_unrolled (j, 4) {
         const vf a0 = vf_load_quads(vertex[0] + j, offset),
                  a1 = vf_load_quads(vertex[1] + j, offset);
         values[j] = mix_vertices(a0, a1, vf_load_quads(vertex[2] + j, offset), w1[j], w2[j],
                                  linkage->varyings[i].clamps);
      }
      vf_transpose_quads(values);
      store_regs(&batch->in[varying.reg], lane, values);
   }
}

static uint32_t
position_pair(const struct silk_pattern *pattern, unsigned pair)
{
   uint32_t bytes = 0;
   for (unsigned i = 0; i < 2; i++) {
      const uint32_t x = pattern->x_sub[2 * pair + i] + SILK_SUBPIXELS / 2;
      const uint32_t y = pattern->y_sub[2 * pair + i] + SILK_SUBPIXELS / 2;
      bytes |= (x | y << 8) << 16 * i;
   }
   return bytes;
}

/* The system values that need no interpolation. */
static void
fill_lane_regs(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
               struct silk_batch *batch, uint64_t regs)
{
   const struct silk_pattern *pattern = batch_pattern(ctx, draw);
   const unsigned lanes = batch->lanes;

   for (unsigned i = 0; (regs & REGS(SILK_IN_ACTIVE, 1)) && i < lanes; i++)
      batch->in[SILK_IN_ACTIVE].i[i] = -(batch->cover[i] != 0);
   for (unsigned i = 0; (regs & REGS(SILK_IN_FRONT, 1)) && i < lanes; i++)
      batch->in[SILK_IN_FRONT].i[i] = -batch->setup[i]->front;
   for (unsigned i = 0; (regs & REGS(SILK_IN_SAMPLE_MASK, 1)) && i < lanes; i++)
      batch->in[SILK_IN_SAMPLE_MASK].i[i] = batch->cover[i] & ((1 << pattern->count) - 1);
   if (regs & REGS(SILK_IN_SAMPLE_ID, 1))
      memcpy(&batch->in[SILK_IN_SAMPLE_ID], batch->sample, lanes * sizeof(batch->sample[0]));

   silk_foreach_bit (pair, regs >> SILK_IN_POSITIONS & 0xff) {
      for (unsigned i = 0; i < lanes; i++)
         batch->in[SILK_IN_POSITIONS + pair].u[i] =
            position_pair(silk_pattern_at(pattern, batch->pixel[i]), pair);
   }
}

static struct needs
find_needs(const struct silk_fragment_state *state)
{
   struct needs needs = {
      .frag_location = SILK_LOCATIONS,
      .system_regs = state->shading.info->system_regs,
   };
   if (needs.system_regs & (REGS(SILK_IN_FRAG_X, 4) | REGS(SILK_IN_SAMPLE_X, 2))) {
      needs.frag_location = state->shading.per_sample ? SILK_AT_SAMPLE : SILK_AT_CENTER;
      needs.locations |= 1u << needs.frag_location;
   }
   if (needs.system_regs & REGS(SILK_IN_BARY, 9))
      needs.locations |= 1u << SILK_AT_CENTER;
   for (unsigned i = 0; i < state->shading.linkage->count; i++) {
      const struct silk_varying varying = state->shading.linkage->varyings[i].varying;
      needs.locations |= (unsigned)(varying.interpolation <= SILK_LINEAR) << varying.location;
      needs.with_derivs |= state->shading.derivs && varying.deriv_reg
                              ? 1u << (2 * varying.location + varying.interpolation)
                              : 0;
      needs.linear |= varying.interpolation == SILK_LINEAR;
   }
   needs.linear |= (needs.system_regs & REGS(SILK_IN_BARY, 9)) != 0;
   needs.is_common = needs.locations == 1 << SILK_AT_CENTER &&
                     needs.frag_location == SILK_LOCATIONS && !needs.linear;
   return needs;
}

void
silk_interpolate(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                 struct silk_batch *batch)
{
   const struct needs needs = find_needs(draw->state);
   fill_lane_regs(ctx, draw, batch, needs.system_regs);

   /* Each kind has loops of its own, so that no branch depends on the order in which they come. */
   uint64_t uniform = 0, joined = 0; /* a bit for each vector; the latter go on from the last */
   const struct silk_setup *next = NULL;
   for (unsigned lane = batch->lanes; lane; next = batch->setup[lane -= SILK_LANES]) {
      const struct silk_setup *last = batch->setup[lane - 1];
      uniform += uniform + (last == batch->setup[lane - SILK_LANES]);
      joined += joined + (last == next);
   }
   joined = (joined & uniform) << 1 & uniform;

   struct stretch stretches[SILK_BATCH / SILK_LANES] = {0};
   unsigned count = 0;
   for (uint64_t firsts = uniform & ~joined, lasts = uniform & ~(joined >> 1); firsts;
        firsts &= firsts - 1, lasts &= lasts - 1)
      stretches[count++] = (struct stretch){SILK_LANES * __builtin_ctzll(firsts),
                                            SILK_LANES * (__builtin_ctzll(lasts) + 1)};
   const uint32_t mixed = ~uniform & (((uint64_t)1 << batch->lanes / SILK_LANES) - 1);

   /* Barycentrics end in a division, whose result is best left for later. */
   if (needs.locations)
      silk_find_bary(ctx, draw, batch, &needs, stretches, count, mixed);
   for (unsigned i = 0; i < count; i++)
      interpolate_uniform(draw, batch, &needs, stretches[i]);
   silk_foreach_bit (i, mixed)
      interpolate_mixed(draw, batch, &needs, SILK_LANES * i);
}
