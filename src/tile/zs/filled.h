/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: the depth test of the blocks inside a large primitive, a vector of blocks at a time. */
#pragma once

#include "tile/zs/kernels.h"

#define silk_depth_filled SILK_KERNEL(silk_depth_filled)

/* It decides only blocks whose pixels all hold one depth or one plane. */
silk_test_filled_fn silk_depth_filled;
