/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/adaptive/importance.h"

#include <stdlib.h>

void
silk_importance_fill(struct silk_importance *map, bool important)
{
   memset(map, important ? 0xff : 0, sizeof(*map));
   map->skips_merge = false;
}

void
silk_importance_add(struct silk_importance *map, const struct silk_importance *more)
{
   for (unsigned y = 0; y < SILK_TILE_SIZE; y++)
      map->pixels.rows[y] |= more->pixels.rows[y];
   map->pixels.blocks |= more->pixels.blocks;
}

unsigned
silk_importance_count(const struct silk_importance *map)
{
   unsigned count = 0;
   for (unsigned y = 0; y < SILK_TILE_SIZE; y++)
      count += map->pixels.rows[y] ? silk_count_bits(map->pixels.rows[y]) : 0;
   return count;
}

/* Colours are compared as bytes, which is right for the common formats and near enough for others.
 */
static unsigned
difference(const struct silk_tile *colors, unsigned a, unsigned b)
{
   const uint32_t first = silk_tile_sample(colors, a, 0), second = silk_tile_sample(colors, b, 0);
   unsigned sum = 0;
   for (unsigned shift = 0; shift < 32; shift += 8)
      sum += abs((int)(first >> shift & 0xff) - (int)(second >> shift & 0xff));
   return sum;
}

uint32_t
silk_importance_contrast(const struct silk_importance *map, const struct silk_tile *colors)
{
   const unsigned last = SILK_TILE_SIZE - 1;
   uint32_t contrast = 0;
   for (unsigned y = 0; y <= last; y++) {
      silk_foreach_bit (x, map->pixels.rows[y]) {
         const unsigned left = x - (x > 0), right = x + (x < last), up = y - (y > 0),
                        down = y + (y < last);
         const unsigned step =
            difference(colors, SILK_PIXEL_INDEX(left, y), SILK_PIXEL_INDEX(right, y)) +
            difference(colors, SILK_PIXEL_INDEX(x, up), SILK_PIXEL_INDEX(x, down));
         contrast += step * step / 16;
      }
   }
   return contrast;
}
