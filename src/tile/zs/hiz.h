/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: finds the bounds of hierarchical Z. */
#pragma once

#include "tile/common/buffers.h"
#include "tile/common/context.h"
#include "tile/common/hiz.h"

#define silk_find_hiz_bounds SILK_KERNEL(silk_find_hiz_bounds)

/* A `sign` of 1 gives the far bounds, and -1 the near ones. No fragment may be untested. */
void silk_find_hiz_bounds(const struct silk_tile_ctx *ctx, const struct silk_tile_buffers *buffers,
                          int sign, struct silk_hiz_bounds *bounds);
