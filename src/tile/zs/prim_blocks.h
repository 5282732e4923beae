/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: the early tests of all the blocks that one primitive touches. */
#pragma once

#include "tile/zs/kernels.h"

#define silk_test_prim_blocks SILK_KERNEL(silk_test_prim_blocks)
#define silk_depth_blocks     SILK_KERNEL(silk_depth_blocks)
#define silk_mark_blocks      SILK_KERNEL(silk_mark_blocks)

/* With the draw's own kernels. */
silk_test_blocks_fn silk_test_prim_blocks;

/* For SILK_TEST_DEPTH. */
silk_test_blocks_fn silk_depth_blocks;

/* For SILK_TEST_MARKS. No pixel passes. */
silk_test_blocks_fn silk_mark_blocks;
