/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: what the two steps of interpolation share. */
#pragma once

#include "base/gather.h"
#include "tile/common/batch.h"
#include "tile/common/draw.h"

#define MIX(a0, a1, a2, w1, w2) ((a0) + (w1) * ((a1) - (a0)) + (w2) * ((a2) - (a0)))

#define REGS(first, count) ((((uint64_t)1 << (count)) - 1) << (first))

/* What the draw's shader needs, worked out once for a batch. */
struct needs {
   unsigned locations; /* a bit for each enum silk_location */
   unsigned frag_location;
   unsigned
      with_derivs; /* a bit for each 2 * location + interpolation whose derivatives are read */
   uint64_t system_regs;
   bool linear;    /* barycentrics without perspective are read */
   bool is_common; /* no more than barycentrics with perspective at the centre, and their
                      derivatives */
};

SILK_INLINE void
load_four(const float *const *from, unsigned offset, bool uniform, vf out[4])
{
   if (uniform) {
      silk_unrolled (c, 4) {
         int32_t bits;
         memcpy(&bits, from[0] + offset + c, sizeof(bits));
         out[c] = (vf)vi_splat(bits);
      }
   } else {
      vf_gather4(from, offset, out);
   }
}

SILK_INLINE const struct silk_pattern *
batch_pattern(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw)
{
   return silk_pattern_of_pass(draw->state->raster.pattern, ctx->coord.sample_pass);
}

/* Whole vectors of lanes, whose primitives are loaded together. */
struct stretch {
   unsigned first, end;
   struct silk_setup *const *setups; /* one, or a vector's worth */
};

/* How the values of a stretch's primitives reach its lanes. */
enum spread {
   BROADCAST, /* there is one primitive */
   PERMUTE,   /* each lane has an index among them */
   GATHER,    /* there is one vector, and a primitive for each lane */
   SPREADS,
};

/* Each kind of stretch has loops of its own, so that no branch depends on their order. */
struct stretches {
   alignas(64) int32_t indices[SILK_BATCH]; /* for PERMUTE */
   struct silk_setup *setups[SILK_BATCH / SILK_LANES][SILK_LANES];
   struct stretch of[SPREADS][SILK_BATCH / SILK_LANES];
   unsigned counts[SPREADS];
};

SILK_INLINE void
find_vertices(struct stretch stretch, bool uniform, const float *vertex[3][SILK_LANES])
{
   const int distinct = uniform ? 1 : SILK_LANES;
   silk_unrolled (i, distinct) {
      silk_unrolled (k, 3)
         vertex[k][i] = stretch.setups[i]->vertex[k];
   }
}

/* From the values of a stretch's primitives to those of the vector at `lane`. */
SILK_INLINE vf
spread_to(vf values, enum spread spread, const struct stretches *all, unsigned lane)
{
   return spread == PERMUTE ? (vf)vi_permute((vi)values, vi_load(&all->indices[lane], 0)) : values;
}

#define silk_find_bary SILK_KERNEL(silk_find_bary)

/* Fills the batch's `bary`, and the input registers that follow from them alone. */
void silk_find_bary(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                    struct silk_batch *batch, const struct needs *needs,
                    const struct stretches *all);
