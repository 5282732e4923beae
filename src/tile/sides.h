/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: draws the near side of a mesh before its far side.
 *
 * Many programs cull no faces, so half of a solid's triangles are hidden by the other half. Once
 * the near side is drawn, hierarchical Z rejects most of the far side whole. No sample changes. */
#pragma once

#include "tile/common/tile_draws.h"
#include "tile/worker.h"

#define silk_draw_by_sides SILK_KERNEL(silk_draw_by_sides)

/* Takes all the tile draws of the worker's draw. Returns false, having done nothing, where it would
 * not pay. */
bool silk_draw_by_sides(struct silk_tile_worker *worker, const struct silk_tile_draw *first,
                        const struct silk_tile_draw *end);
