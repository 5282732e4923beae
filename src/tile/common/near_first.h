/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Moves what replaces its samples ahead of what lies wholly behind it, which changes no sample. */
#pragma once

#include "tile/common/tile_draws.h"

#define SILK_ORDERED_PRIMS 64

void silk_order_draws(struct silk_tile_draw *tile_draws, size_t count,
                      struct silk_depth_format format);

/* Orders the primitives of a tile draw that is `winning`, and has at most SILK_ORDERED_PRIMS. */
void silk_order_prims(const struct silk_tile_draw *tile_draw, struct silk_depth_format format,
                      struct silk_bin_prim *out);
