/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: blends a batch's colours, and writes them. */
#pragma once

#include "tile/common/batch.h"
#include "tile/common/buffers.h"
#include "tile/common/draw.h"

#define silk_write_outputs SILK_KERNEL(silk_write_outputs)
#define silk_read_colors   SILK_KERNEL(silk_read_colors)

/* `outputs` has as many as the draw's own. */
void silk_write_outputs(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                        struct silk_tile_buffers *buffers, struct silk_batch *batch,
                        const struct silk_output *outputs);

/* Fills the input registers of a shader that reads an attachment. */
void silk_read_colors(const struct silk_tile_buffers *buffers, struct silk_batch *batch,
                      const struct silk_output *output);
