/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Hierarchical Z: bounds of the depth tile, against which whole primitives fail or pass. */
#pragma once

#include "surface/tile.h"

/* Finding bounds costs about as much as 200 fragments. So it waits until some work has been done,
 * and some primitives are waiting. */
#define SILK_HIZ_WORK       1024
#define SILK_HIZ_PRIMITIVES 16

struct silk_hiz_bounds {
   int32_t squares[3][SILK_TILE_BLOCKS]; /* over 1, 2x2 and 4x4 blocks, from each */
   int32_t of_tile;
   bool is_known;
};

struct silk_hiz {
   struct silk_hiz_bounds far, near; /* the latter are of negated depths */
   unsigned work; /* about the fragments that wrote depth since `far` was found */
};
