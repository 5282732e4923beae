/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: takes a shaded batch to the attachments. */
#pragma once

#include "tile/common/batch.h"
#include "tile/common/buffers.h"
#include "tile/common/draw.h"

#define silk_finish_batch SILK_KERNEL(silk_finish_batch)

/* Applies what the shader did to coverage, then the late tests, and writes the colours. */
void silk_finish_batch(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                       struct silk_tile_buffers *buffers, struct silk_batch *batch);
