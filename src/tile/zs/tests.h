/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: runs a draw's early tests with the kernels that were chosen for it. */
#pragma once

#include "tile/zs/kernels.h"

#define silk_test_fragments SILK_KERNEL(silk_test_fragments)

#define silk_find_test_kernels SILK_KERNEL(silk_find_test_kernels)

/* NULL for SILK_TEST_NONE. */
const struct silk_test_kernels *silk_find_test_kernels(enum silk_test_kernel kernel);

/* Tests the list's untested fragments, and removes those that need no shading. */
void silk_test_fragments(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                         struct silk_tile_buffers *buffers, struct silk_fragment_list *list);
