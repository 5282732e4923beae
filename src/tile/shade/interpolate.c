/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: varyings are read from the vertices only now, for the fragments that are shaded. Lanes of
 * one primitive broadcast its values, those of a few permute them, and others gather theirs. The
 * arithmetic is the same, so a fragment's inputs do not depend on how it was packed.
 */
#include "tile/shade/interpolate.h"
#include "tile/shade/barycentrics.h"
#include "tile/shade/stretches.h"

/* One component of a varying, over its primitive. */
struct component {
   vf first, rises[2], low, high;
};

SILK_INLINE struct component
describe_component(vf a0, vf a1, vf a2)
{
   const vf infinity = vf_splat(INFINITY);
   return (struct component){a0,
                             {a1 - a0, a2 - a0},
                             vf_clamp(vf_clamp(a0, -infinity, a1), -infinity, a2),
                             vf_clamp(vf_clamp(a0, a1, infinity), a2, infinity)};
}

SILK_INLINE vf
mix_component(struct component c, vf w1, vf w2, bool clamps)
{
   const vf value = c.first + w1 * c.rises[0] + w2 * c.rises[1];
   return clamps ? vf_clamp(value, c.low, c.high) : value;
}

SILK_INLINE void
store_regs(silk_soa_reg *regs, unsigned lane, const vf values[4])
{
   silk_unrolled (c, 4)
      vf_store(&regs[c].f[lane], 0, values[c]);
}

SILK_INLINE void
store_derivs(struct silk_batch *batch, struct silk_varying varying, unsigned c, unsigned lane,
             const vf rises[2])
{
   silk_unrolled (axis, 2) {
      const silk_soa_reg *derivs =
         batch->bary_derivs[varying.location][varying.interpolation][axis];
      vf_store(&batch->in[varying.deriv_reg + 4 * axis + c].f[lane], 0,
               vf_load(&derivs[0].f[lane], 0) * rises[0] +
                  vf_load(&derivs[1].f[lane], 0) * rises[1]);
   }
}

/* The varyings that are copied from vertices, not mixed. */
SILK_INLINE void
copy_varying(struct silk_batch *batch, struct silk_varying varying, unsigned offset,
             const struct stretches *all, struct stretch stretch, enum spread spread)
{
   for (unsigned k = 0; k < (varying.interpolation == SILK_FLAT ? 1 : 3); k++) {
      const float *from[SILK_LANES];
      const int distinct = spread == BROADCAST ? 1 : SILK_LANES;
      silk_unrolled (i, distinct) {
         const struct silk_setup *setup = stretch.setups[i];
         from[i] = setup->vertex[varying.interpolation == SILK_FLAT ? setup->provoking : k];
      }
      vf values[4];
      load_four(from, offset, spread == BROADCAST, values);
      for (unsigned lane = stretch.first; lane < stretch.end; lane += SILK_LANES) {
         silk_unrolled (c, 4)
            vf_store(&batch->in[varying.reg + 4 * k + c].f[lane], 0,
                     spread_to(values[c], spread, all, lane));
      }
   }
}

SILK_INLINE void
fill_facing(struct silk_batch *batch, const struct stretches *all, struct stretch stretch,
            enum spread spread)
{
   const float *from[SILK_LANES];
   const int distinct = spread == BROADCAST ? 1 : SILK_LANES;
   silk_unrolled (i, distinct)
      from[i] = (const float *)&stretch.setups[i]->kind - 3;
   vf words[4];
   load_four(from, 0, spread == BROADCAST, words);
   const vi is_front = ((vi)words[3] & (int32_t)(struct silk_setup){.front = 1}.kind) != 0;
   for (unsigned lane = stretch.first; lane < stretch.end; lane += SILK_LANES)
      vf_store(&batch->in[SILK_IN_FRONT].f[lane], 0, spread_to((vf)is_front, spread, all, lane));
}

/* As constants, these take their tests out of the loop. */
struct mixing {
   enum spread spread;
   int count;
   bool clamps, has_derivs;
};

SILK_INLINE void
mix_stretch(struct silk_batch *batch, struct silk_varying varying, vf corners[3][4],
            const struct stretches *all, struct stretch stretch, struct mixing how)
{
   const silk_soa_reg *bary = batch->bary[varying.location][varying.interpolation];
   struct component loaded[4];
   silk_unrolled (c, how.count)
      loaded[c] = describe_component(corners[0][c], corners[1][c], corners[2][c]);
   unsigned lane = stretch.first;
   do {
      const vf w1 = vf_load(&bary[0].f[lane], 0), w2 = vf_load(&bary[1].f[lane], 0);
      struct component at[4];
#define SPREAD(member) spread_to(loaded[c].member, how.spread, all, lane)
      silk_unrolled (c, how.count)
         at[c] = (struct component){SPREAD(first),
                                    {SPREAD(rises[0]), SPREAD(rises[1])},
                                    SPREAD(low),
                                    SPREAD(high)};
#undef SPREAD
      silk_unrolled (c, how.count) {
         vf_store(&batch->in[varying.reg + c].f[lane], 0, mix_component(at[c], w1, w2, how.clamps));
         if (how.has_derivs && c < varying.count)
            store_derivs(batch, varying, c, lane, at[c].rises);
      }
   } while (how.spread != GATHER && (lane += SILK_LANES) < stretch.end);
}

/* For one vector of lanes, mixing first leaves one transposition, not three. */
SILK_INLINE void
mix_quads(struct silk_batch *batch, struct silk_varying varying, const float *vertex[3][SILK_LANES],
          unsigned offset, unsigned lane, bool clamps)
{
   const silk_soa_reg *bary = batch->bary[varying.location][varying.interpolation];
   vf w1[4], w2[4], values[4];
   vf_spread_quads(vf_load(&bary[0].f[lane], 0), w1);
   vf_spread_quads(vf_load(&bary[1].f[lane], 0), w2);
   silk_unrolled (j, 4) {
      const vf a0 = vf_load_quads(vertex[0] + j, offset), a1 = vf_load_quads(vertex[1] + j, offset);
      values[j] = mix_component(describe_component(a0, a1, vf_load_quads(vertex[2] + j, offset)),
                                w1[j], w2[j], clamps);
   }
   vf_transpose_quads(values);
   store_regs(&batch->in[varying.reg], lane, values);
}

SILK_INLINE void
interpolate_stretch(const struct silk_linkage *linkage, struct silk_batch *batch,
                    const struct needs *needs, const struct stretches *all, struct stretch stretch,
                    enum spread spread)
{
   const float *vertex[3][SILK_LANES];
   find_vertices(stretch, spread == BROADCAST, vertex);
   if (needs->system_regs & REGS(SILK_IN_FRONT, 1))
      fill_facing(batch, all, stretch, spread);

   for (unsigned i = 0; i < linkage->count; i++) {
      const struct silk_varying varying = linkage->varyings[i].varying;
      const unsigned offset = SILK_VERTEX_FLOATS + 4 * i;
      const bool clamps = linkage->varyings[i].clamps,
                 has_derivs = needs->with_derivs && varying.deriv_reg;
      if (varying.interpolation > SILK_LINEAR) {
         copy_varying(batch, varying, offset, all, stretch, spread);
         continue;
      }
      if (spread == GATHER && !has_derivs) {
         mix_quads(batch, varying, vertex, offset, stretch.first, clamps);
         continue;
      }

      vf corners[3][4];
      silk_unrolled (k, 3)
         load_four(vertex[k], offset, spread == BROADCAST, corners[k]);
#define MIX_STRETCH(...) \
   mix_stretch(batch, varying, corners, all, stretch, (struct mixing){spread, __VA_ARGS__})
      if (has_derivs && !clamps && varying.count <= 2)
         MIX_STRETCH(2, .has_derivs = true);
      else if (has_derivs || clamps)
         MIX_STRETCH(4, clamps, has_derivs);
      else if (varying.count <= 2)
         MIX_STRETCH(2, .clamps = false);
      else if (varying.count == 3)
         MIX_STRETCH(3, .clamps = false);
      else
         MIX_STRETCH(4, .clamps = false);
#undef MIX_STRETCH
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

/* The system values that do not come from the primitive. */
static void
fill_lane_regs(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
               struct silk_batch *batch, uint64_t regs)
{
   const struct silk_pattern *pattern = batch_pattern(ctx, draw);
   const unsigned lanes = batch->lanes;

   for (unsigned i = 0; (regs & REGS(SILK_IN_ACTIVE, 1)) && i < lanes; i++)
      batch->in[SILK_IN_ACTIVE].i[i] = -(batch->cover[i] != 0);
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

   struct stretches all;
   find_stretches(batch, &all);

   /* Barycentrics end in a division, whose result is best left for later. */
   if (needs.locations)
      silk_find_bary(ctx, draw, batch, &needs, &all);
   silk_unrolled (spread, SPREADS) {
      for (unsigned i = 0; i < all.counts[spread]; i++)
         interpolate_stretch(draw->state->shading.linkage, batch, &needs, &all, all.of[spread][i],
                             spread);
   }
}
