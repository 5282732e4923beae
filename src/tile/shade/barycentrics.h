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

/* Lanes of one primitive. */
struct stretch {
   uint8_t first, end;
};

SILK_INLINE void
find_vertices(const struct silk_batch *batch, unsigned lane, bool uniform,
              const float *vertex[3][SILK_LANES])
{
   const int distinct = uniform ? 1 : SILK_LANES;
   silk_unrolled (i, distinct) {
      silk_unrolled (k, 3)
         vertex[k][i] = batch->setup[lane + i]->vertex[k];
   }
}

#define silk_find_bary SILK_KERNEL(silk_find_bary)

/* Fills the batch's `bary`, and the input registers that follow from them alone. `mixed` is the
 * set of the vectors that are in no stretch. */
void silk_find_bary(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                    struct silk_batch *batch, const struct needs *needs,
                    const struct stretch *uniform, unsigned uniform_count, uint32_t mixed);
