/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "surface/pixels.h"

#define TIMES_4(entry, i) entry(i), entry((i) + 1), entry((i) + 2), entry((i) + 3)
#define TIMES_16(entry, i) \
   TIMES_4(entry, i), TIMES_4(entry, (i) + 4), TIMES_4(entry, (i) + 8), TIMES_4(entry, (i) + 12)
#define TIMES_64(entry, i)                                                   \
   TIMES_16(entry, i), TIMES_16(entry, (i) + 16), TIMES_16(entry, (i) + 32), \
      TIMES_16(entry, (i) + 48)
#define TIMES_256(entry, i)                                                   \
   TIMES_64(entry, i), TIMES_64(entry, (i) + 64), TIMES_64(entry, (i) + 128), \
      TIMES_64(entry, (i) + 192)
#define EVERY_PIXEL(entry) \
   TIMES_256(entry, 0), TIMES_256(entry, 256), TIMES_256(entry, 512), TIMES_256(entry, 768)

#define INDEX(i) SILK_PIXEL_INDEX(i, (i) >> SILK_TILE_BITS)
#define PLACE(i)                       \
   {                                   \
      SILK_PIXEL_X(i), SILK_PIXEL_Y(i) \
   }

const uint16_t silk_pixel_at[SILK_TILE_PIXELS + 4 * SILK_TILE_SIZE] = {EVERY_PIXEL(INDEX)};
const float silk_pixel_xy[SILK_TILE_PIXELS][2] = {EVERY_PIXEL(PLACE)};
