/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: a vector of primitives, set up for one tile. */

#pragma once

#include "base/simd.h"
#include "tile/common/draw.h"
#include "tile/common/hiz.h"

/* Coordinates are subpixels from the centre of the tile's first pixel. */
struct silk_prim_setup {
   alignas(64) int32_t x[4][SILK_LANES];
   int32_t y[4][SILK_LANES];
   int32_t x0[SILK_LANES], y0[SILK_LANES], x1[SILK_LANES], y1[SILK_LANES]; /* the pixels to visit */
   int32_t tiny_pixels[SILK_LANES]; /* those among the 2x2 from x0, y0 that it covers, by rows */

   /* For `edge32` primitives, each edge's coefficients as a + 65536 * b, its value at pixel x0, y0,
    * and the most that a sample adds to that. */
   int32_t pairs[4][SILK_LANES], values[4][SILK_LANES], reaches[4][SILK_LANES];
   float planes[SILK_LANES][4]; /* as in struct silk_setup */

   /* Sets of lanes. */
   unsigned visible;
   unsigned edge32;      /* edge functions fit 32 bits at full precision, and coefficients 16 */
   unsigned thin;        /* `edge32`, and with too few whole pixels to repay aligned blocks */
   unsigned small;       /* within 4x4 pixels */
   unsigned tiny;        /* within 2x2 pixels, in which the centre decides */
   unsigned accepted;    /* sure to pass early tests that change nothing */
   unsigned center_only; /* touching no pixel of the rate map */

   unsigned edges;
   bool is_clipped; /* the viewport or the scissor keeps the boxes out of some of the tile */
   const struct silk_viewport *viewport;
};

/* Samples exactly on an edge belong to the primitive if it is a left one, or a horizontal one on
 * the side that the rule names. Works on scalars and on vectors, and gives 1 for those that do not.
 */
#define SILK_EDGE_EXCLUDES(a, b, bottom_rule) \
   ((2 * (a) + ((((b) >> 31) ^ (bottom_rule) ^ 1) & 1) <= 0) & 1)

#define silk_set_up_prims SILK_KERNEL(silk_set_up_prims)

/* Takes as many of the primitives as a vector holds and are of one kind. Returns how many. */
unsigned silk_set_up_prims(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                           const struct silk_hiz *hiz, const float *vertices,
                           const struct silk_bin_prim *bin_prims, size_t count,
                           struct silk_prim_setup *out);
