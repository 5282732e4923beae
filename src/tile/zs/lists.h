/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: tests for lists of fragments, with all that a draw fixes taken out of the loop. They need
 * compression, and a stored pattern that does not vary. */
#pragma once

#include "tile/zs/kernels.h"

#define silk_depth_list           SILK_KERNEL(silk_depth_list)
#define silk_depth_writes         SILK_KERNEL(silk_depth_writes)
#define silk_depth_centers_list   SILK_KERNEL(silk_depth_centers_list)
#define silk_depth_centers_writes SILK_KERNEL(silk_depth_centers_writes)
#define silk_stencil_list         SILK_KERNEL(silk_stencil_list)

/* A depth test without a stencil test. */
silk_test_list_fn silk_depth_list;
silk_test_writes_fn silk_depth_writes;

/* A stencil test, with or without a depth test. */
silk_test_list_fn silk_stencil_list;

/* A depth test alone in a target with one sample, which has neither expanded pixels nor planes. */
silk_test_list_fn silk_depth_centers_list;
silk_test_writes_fn silk_depth_centers_writes;
