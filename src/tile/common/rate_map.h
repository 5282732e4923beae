/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The pixels of a tile in which a draw has samples. In the others, the centre decides for all. */
#pragma once

#include "surface/pixels.h"

struct silk_rate_map {
   uint32_t rows[SILK_TILE_SIZE + 3]; /* a bit for each pixel; a band may reach past the last */
   uint64_t blocks;                   /* a bit for each block that has any */

   /* The union of the rows from each on: of one to four, and then of eight. */
   uint32_t bands[5][SILK_TILE_SIZE];
};

/* The 4x4 pixels from x, y, in a block's order. */
static inline unsigned
silk_sampled_pixels(const struct silk_rate_map *map, int x, int y)
{
   const uint32_t *rows = map->rows + y;
   const unsigned packed = (rows[0] >> x & 15) | (rows[1] >> x & 15) << 4 |
                           (rows[2] >> x & 15) << 8 | (rows[3] >> x & 15) << 12;
   const unsigned swapped = (packed ^ packed >> 2) & 0x0c0c;
   return packed ^ swapped ^ swapped << 2;
}
