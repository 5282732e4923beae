/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: fills a batch's input registers. */
#pragma once

#include "tile/common/batch.h"
#include "tile/common/draw.h"

#define silk_interpolate SILK_KERNEL(silk_interpolate)

void silk_interpolate(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                      struct silk_batch *batch);
