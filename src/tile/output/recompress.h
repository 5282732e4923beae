/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: a last look at the expanded colours of a tile, while their samples are in the cache. */
#pragma once

#include "tile/common/buffers.h"
#include "tile/common/context.h"

#define silk_recompress_colors SILK_KERNEL(silk_recompress_colors)

/* Compresses the colours that were drawn, and takes means if they are about to be resolved. */
void silk_recompress_colors(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers);
