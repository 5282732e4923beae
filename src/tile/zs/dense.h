/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: a depth test that writes, for fragments that crowd their blocks, as those of a mesh do.
 *
 * It spells out the samples of those blocks first, and finds the forms of their pixels last. So the
 * loop in between does nothing but compare. */
#pragma once

#include "tile/zs/kernels.h"

#define silk_test_dense_depths SILK_KERNEL(silk_test_dense_depths)

/* Tests the untested fragments, and removes those that fail. False, having done nothing, if they
 * are too sparse. */
bool silk_test_dense_depths(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                            struct silk_tile *tile, struct silk_fragment_list *list);
