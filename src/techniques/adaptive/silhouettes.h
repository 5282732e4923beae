/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: finds a mesh's silhouettes in a tile, and marks their pixels (section 5.1). */
#pragma once

#include "base/isa.h"
#include "techniques/adaptive/importance.h"
#include "tile/common/tile_draws.h"

/* Fills the map from all of a mesh's tile draws in a tile. Returns false, with every pixel marked,
 * if so much is important that the exact path is cheaper. */
typedef bool silk_map_silhouettes_fn(struct silk_importance *map,
                                     const struct silk_tile_draw *tile_draws, size_t count,
                                     struct silk_tile_coord coord);

SILK_DECLARE_KERNEL(silk_map_silhouettes_fn, silk_map_silhouettes);
