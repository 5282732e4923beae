/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Moves what replaces its samples ahead of what lies wholly behind it, which changes no sample. */
#pragma once

#include "tile/common/tile_draws.h"

#define SILK_ORDERED_PRIMS 64

void silk_order_draws(struct silk_tile_draw *tile_draws, size_t count,
                      struct silk_depth_format format);

/* A primitive, and the vertices of its job. */
struct silk_tile_prim {
   const struct silk_bin_prim *entry;
   const float *vertices;
};

/* Orders at most SILK_ORDERED_PRIMS primitives of a draw that is `winning` so. */
void silk_order_prims(const struct silk_tile_prim *prims, unsigned count, unsigned winning,
                      struct silk_depth_format format, struct silk_tile_prim *out);
