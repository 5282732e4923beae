/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: runs the fragment shader. */
#pragma once

#include "tile/common/batch.h"
#include "tile/common/buffers.h"
#include "tile/common/draw.h"

#define silk_run_shader SILK_KERNEL(silk_run_shader)

/* Fills the batch's output registers. Its lanes must be whole subgroups. */
void silk_run_shader(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                     const struct silk_tile_buffers *buffers, struct silk_batch *batch);
