/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "surface/tile.h"

#include <wchar.h>

#include "base/bits.h"

void
silk_tile_fill(struct silk_tile *tile, unsigned words, const uint32_t *value)
{
   tile->words = words;
   tile->plane_count = 0;
   memset(tile->expanded, 0, sizeof(tile->expanded));
   for (unsigned w = 0; w < words; w++)
      wmemset((wchar_t *)tile->pixel[w], (wchar_t)value[w], SILK_TILE_PIXELS);
}

void
silk_tile_compact_planes(struct silk_tile *tile)
{
   /* First whether each plane is used, then its new number. Other words take the place after. */
   uint16_t renumber[SILK_COUNT(tile->planes) + 1];
   const uint32_t count = tile->plane_count;
   memset(renumber, 0, (count + 1) * sizeof(renumber[0]));

   uint32_t *words = tile->pixel[0];
   for (unsigned i = 0; i < SILK_TILE_PIXELS; i++)
      words[i] &= ~(uint32_t)(int32_t)tile->expanded[i];
   for (unsigned i = 0; i < SILK_TILE_PIXELS; i++)
      renumber[SILK_MIN(words[i] ^ SILK_PLANE_FLAG, count)] = 1;

   unsigned kept = 0;
   for (unsigned i = 0; i < count; i++) {
      const unsigned is_used = renumber[i];
      tile->planes[kept] = tile->planes[i];
      renumber[i] = kept;
      kept += is_used;
   }
   tile->plane_count = kept;

   for (unsigned i = 0; i < SILK_TILE_PIXELS; i++) {
      const uint32_t word = words[i], is_plane = -(word >> 31),
                     named = SILK_PLANE_FLAG | renumber[SILK_MIN(word ^ SILK_PLANE_FLAG, count)];
      words[i] = (named & is_plane) | (word & ~is_plane);
   }
}

void
silk_tile_expand_all(struct silk_tile *tile, struct silk_depth_format format,
                     const struct silk_pattern *pattern)
{
   for (unsigned i = 0; i < SILK_TILE_PIXELS; i++) {
      if (silk_tile_is_expanded(tile, i))
         continue;
      for (unsigned w = 0; w < tile->words; w++) {
         const uint32_t word = tile->pixel[w][i];
         const bool is_plane = tile->plane_count && (word & SILK_PLANE_FLAG);
         for (unsigned s = 0; s < SILK_MAX_SAMPLES; s++) {
            tile->sample[w][i][s] =
               is_plane
                  ? silk_plane_sample(tile->planes[word & ~SILK_PLANE_FLAG], format, pattern, i, s)
                  : word;
         }
      }
   }
   memset(tile->expanded, 0xff, sizeof(tile->expanded));
   tile->plane_count = 0;
}

void
silk_tile_compress(struct silk_tile *tile, unsigned samples)
{
   silk_tile_foreach_expanded (tile, i) {
      uint32_t differences = 0;
      for (unsigned w = 0; w < tile->words; w++) {
         tile->pixel[w][i] = tile->sample[w][i][0];
         for (unsigned s = 1; s < samples; s++)
            differences |= tile->sample[w][i][s] ^ tile->sample[w][i][0];
      }
      silk_tile_set_expanded(tile, i, differences != 0);
   }
}
