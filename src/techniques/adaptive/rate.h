/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Gives a mesh samples only in the important pixels of a tile. */
#pragma once

#include "techniques/adaptive/importance.h"
#include "tile/state/hooks.h"

/* The draw's `rate_data` is its mesh. In a provisional pass the mesh gets no samples at all. */
silk_choose_rate_fn silk_sample_silhouettes;

/* The pixels that are important to any mesh in the tile in hand; NULL if there are none. */
const struct silk_importance *silk_tile_importance(const struct silk_tile_ctx *ctx);
