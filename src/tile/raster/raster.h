/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: turns primitives into fragments. */
#pragma once

#include "tile/common/buffers.h"
#include "tile/common/hiz.h"
#include "tile/common/list.h"
#include "tile/common/tile_draws.h"

#define silk_rasterize SILK_KERNEL(silk_rasterize)

/* Adds a tile draw's primitives to the list, from number `first` on, until the list is full.
 * Returns the number that it has got to. `next` is only for prefetching, and may be NULL. */
uint32_t silk_rasterize(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                        struct silk_tile_buffers *buffers, struct silk_hiz *hiz,
                        struct silk_fragment_list *list, const struct silk_tile_draw *tile_draw,
                        uint32_t first, const struct silk_tile_draw *next);
