/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The importance map: the pixels of a tile that one mesh's silhouettes pass through.
 *
 * Anywhere else, each sheet of the mesh covers all of a pixel or none, so the triangle at the
 * centre can stand for it. Each mesh has its own map, as another's silhouette in front or behind
 * needs no samples of this one. */

#pragma once

#include "surface/tile.h"
#include "tile/common/rate_map.h"

struct silk_importance {
   struct silk_rate_map pixels;
   bool skips_merge; /* so many triangles have a silhouette that few pixels could be shaded once */
};

void silk_importance_fill(struct silk_importance *map, bool important);
void silk_importance_add(struct silk_importance *map, const struct silk_importance *more);
unsigned silk_importance_count(const struct silk_importance *map);

/* How visible the marked edges are: the contrast of their pixels with the next ones. */
uint32_t silk_importance_contrast(const struct silk_importance *map,
                                  const struct silk_tile *colors);
