/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: covers a large primitive in aligned blocks, which are tested whole where they can be. */
#pragma once

#include "tile/common/buffers.h"
#include "tile/common/list.h"
#include "tile/raster/prim_setup.h"

#define silk_raster_blocks SILK_KERNEL(silk_raster_blocks)

/* Lists the fragments of a primitive that is not thin. */
void silk_raster_blocks(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                        struct silk_tile_buffers *buffers, struct silk_hiz *hiz,
                        struct silk_fragment_list *list, const struct silk_prim_setup *prims,
                        unsigned lane);
