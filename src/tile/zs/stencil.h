/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: a stencil test for lists of fragments, with or without a depth test. */
#pragma once

#include "tile/zs/kernels.h"

#define silk_stencil_list SILK_KERNEL(silk_stencil_list)
#define silk_mark_list    SILK_KERNEL(silk_mark_list)

silk_test_list_fn silk_stencil_list;

/* For SILK_TEST_MARKS. No fragment passes. */
silk_test_list_fn silk_mark_list;
