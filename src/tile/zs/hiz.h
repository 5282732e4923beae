/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: finds the bounds of hierarchical Z. */
#pragma once

#include "tile/common/buffers.h"
#include "tile/common/context.h"
#include "tile/common/fragment.h"
#include "tile/common/hiz.h"

#define silk_find_hiz_bounds    SILK_KERNEL(silk_find_hiz_bounds)
#define silk_find_blocks_beyond SILK_KERNEL(silk_find_blocks_beyond)

/* No fragment may be untested. */
void silk_find_hiz_bounds(const struct silk_tile_ctx *ctx, const struct silk_tile_buffers *buffers,
                          enum silk_outcome outcome, struct silk_hiz *hiz);

/* The set of blocks in which a primitive's depth is sure to have an outcome whose bounds are known.
 */
uint64_t silk_find_blocks_beyond(const struct silk_tile_ctx *ctx, const struct silk_hiz *hiz,
                                 const struct silk_setup *setup, enum silk_outcome outcome);
