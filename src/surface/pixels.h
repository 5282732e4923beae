/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* How the pixels of a tile are numbered: sixteen in a row form a 4x4 block, and four in a row a
 * 2x2 quad. */
#pragma once

#include <stdint.h>

#define SILK_TILE_BITS   5
#define SILK_TILE_SIZE   (1 << SILK_TILE_BITS)
#define SILK_TILE_PIXELS 1024
#define SILK_TILE_BLOCKS (SILK_TILE_PIXELS / 16)

/* These work on scalars and on vectors. */
#define SILK_PIXEL_INDEX(x, y) \
   (((x)&1) | ((y)&1) << 1 | ((x)&2) << 1 | ((y)&2) << 2 | ((x)&28) << 2 | ((y)&28) << 5)
#define SILK_PIXEL_X(index) (((index)&1) | ((index) >> 1 & 2) | ((index) >> 2 & 28))
#define SILK_PIXEL_Y(index) (((index) >> 1 & 1) | ((index) >> 2 & 2) | ((index) >> 5 & 28))

/* The same as tables. The first is by row and column, and has four rows to spare. */
#pragma GCC visibility push(hidden)
extern const uint16_t silk_pixel_at[SILK_TILE_PIXELS + 4 * SILK_TILE_SIZE];
extern const float silk_pixel_xy[SILK_TILE_PIXELS][2];
#pragma GCC visibility pop
