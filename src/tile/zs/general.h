/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: any depth and stencil test. It is the plain path, and defines the result of the others.
 */
#pragma once

#include "tile/zs/kernels.h"

#define silk_test_pixel  SILK_KERNEL(silk_test_pixel)
#define silk_test_lane   SILK_KERNEL(silk_test_lane)
#define silk_test_list   SILK_KERNEL(silk_test_list)
#define silk_test_writes SILK_KERNEL(silk_test_writes)

silk_test_list_fn silk_test_list;
silk_test_writes_fn silk_test_writes;

/* Tests and updates a pixel's samples, and returns those that pass. */
unsigned silk_test_pixel(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                         struct silk_tile_buffers *buffers, const struct silk_tests *tests,
                         struct silk_setup *setup, unsigned pixel, unsigned mask,
                         struct silk_exports exports);

/* The same for a write that is no block, with what the shader exports. */
unsigned silk_test_lane(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                        struct silk_tile_buffers *buffers, const struct silk_batch *batch,
                        const struct silk_tests *tests, struct silk_write write);
