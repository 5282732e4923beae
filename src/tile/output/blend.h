/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: blends a batch's colours into a tile. */
#pragma once

#include "tile/common/batch.h"
#include "tile/common/buffers.h"
#include "tile/common/draw.h"

#define silk_blend_affine       SILK_KERNEL(silk_blend_affine)
#define silk_blend_with_nothing SILK_KERNEL(silk_blend_with_nothing)
#define silk_blend_any          SILK_KERNEL(silk_blend_any)

/* Applies the terms of an affine blend, which are in the `packed` registers. */
void silk_blend_affine(const struct silk_tile_ctx *ctx, const struct silk_batch *batch,
                       struct silk_tile *tile);

/* Turns those terms into colours, where their factors are zero. */
void silk_blend_with_nothing(struct silk_batch *batch);

/* For a blend that is not affine. */
void silk_blend_any(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                    struct silk_tile *tile, struct silk_batch *batch,
                    const struct silk_output *output);
