/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: any depth and stencil test, on the pixels of a block at once. */
#pragma once

#include "tile/zs/kernels.h"

#define silk_test_block      SILK_KERNEL(silk_test_block)
#define silk_test_flat_block SILK_KERNEL(silk_test_flat_block)

silk_test_block_fn silk_test_block;

/* As silk_test_block(), where each pixel has its centre's depth in all samples. */
silk_test_block_fn silk_test_flat_block;
