/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: a depth test alone for lists of fragments, in a target with samples. */
#pragma once

#include "tile/zs/kernels.h"

#define silk_depth_list   SILK_KERNEL(silk_depth_list)
#define silk_depth_writes SILK_KERNEL(silk_depth_writes)

silk_test_list_fn silk_depth_list;
silk_test_writes_fn silk_depth_writes;
