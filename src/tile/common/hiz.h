/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Hierarchical Z: bounds of the depth tile, against which whole primitives fail or pass. */
#pragma once

#include "surface/tile.h"
#include "tile/state/tests.h"

/* Finding bounds costs about as much as 200 fragments. So it waits until some work has been done,
 * and some primitives are waiting. */
#define SILK_HIZ_WORK       1024
#define SILK_HIZ_PRIMITIVES 16

struct silk_hiz_bounds {
   int32_t squares[3][SILK_TILE_BLOCKS]; /* over 1, 2x2 and 4x4 blocks, from each */
   int32_t of_tile;
};

/* An outcome's bounds say where a depth is sure to have that outcome. So SILK_GREATER has the
 * greatest stored depths, and SILK_LESS the greatest of their negations. */
struct silk_hiz {
   struct silk_hiz_bounds bounds[2]; /* see silk_hiz_side() */
   uint8_t known;                    /* the outcomes whose bounds hold */
   uint8_t tight;                    /* those that no write has loosened */
   unsigned work;                    /* about the fragments since bounds were last found */
};

static inline unsigned
silk_hiz_side(enum silk_outcome outcome)
{
   return outcome == SILK_GREATER;
}

static inline int
silk_hiz_sign(enum silk_outcome outcome)
{
   return outcome == SILK_GREATER ? 1 : -1;
}
