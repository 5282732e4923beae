/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The importance map: the pixels of a tile that one mesh's silhouettes pass through.
 *
 * Anywhere else, each sheet of the mesh covers all of a pixel or none, so the triangle at the
 * centre can stand for it. Each mesh has its own map, as another's silhouette in front or behind
 * needs no samples of this one. */

#pragma once

#include "surface/msaa.h"
#include "tile/tile_draws.h"

struct silk_importance {
   uint32_t rows[SILK_TILE_SIZE + 3]; /* a bit for each pixel; a stamp may reach past the last */
   uint64_t blocks;                   /* the level above: a bit for each block that has any */
   bool skips_merge; /* so many triangles have a silhouette that few pixels could be shaded once */
};

/* The 4x4 pixels from x, y, in a block's order. */
static inline unsigned
silk_important_pixels(const struct silk_importance *map, int x, int y)
{
   const uint32_t *rows = map->rows + y;
   const unsigned packed = (rows[0] >> x & 15) | (rows[1] >> x & 15) << 4 |
                           (rows[2] >> x & 15) << 8 | (rows[3] >> x & 15) << 12;
   const unsigned swapped = (packed ^ packed >> 2) & 0x0c0c;
   return packed ^ swapped ^ swapped << 2;
}

/* Fills the map from all of a mesh's tile draws in a tile. Returns false, with every pixel marked,
 * if so much is important that the exact path is cheaper. */
bool silk_map_silhouettes(struct silk_importance *map, const struct silk_tile_draw *tile_draws,
                          size_t count, struct silk_tile_coord coord);

void silk_importance_fill(struct silk_importance *map, bool important);
void silk_importance_add(struct silk_importance *map, const struct silk_importance *more);
unsigned silk_importance_count(const struct silk_importance *map);

/* How visible the marked edges are: the contrast of their pixels with the next ones. */
uint32_t silk_importance_contrast(const struct silk_importance *map,
                                  const struct silk_tile *colors);
