/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: covers and tests primitives that have one sample, an aligned block at a time. */
#pragma once

#include "tile/common/buffers.h"
#include "tile/common/list.h"
#include "tile/raster/prim_setup.h"
#include "tile/zs/kernels.h"

#define silk_scan_centers SILK_KERNEL(silk_scan_centers)

static inline bool
silk_can_scan_centers(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw)
{
   return draw->scanner == SILK_SCAN_CENTERS && ctx->blocks &&
          draw->state->raster.sample_mask == ctx->all_samples &&
          (!draw->early || draw->early->are_depth_centers || draw->early->are_stencil_centers);
}

/* Lists the blocks of some `lanes` that pass their early tests. */
void silk_scan_centers(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                       struct silk_tile_buffers *buffers, struct silk_hiz *hiz,
                       struct silk_fragment_list *list, const struct silk_prim_setup *prims,
                       unsigned lanes);
