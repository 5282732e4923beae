/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: the depth test of primitives that later ones of their draw have overtaken.
 *
 * The draw must be `replacing`, so order matters only between equal depths. Those are settled by
 * the `order` of the primitive that owns the sample, which is found from the fragment list. */
#pragma once

#include "tile/zs/kernels.h"

#define silk_overtaken_tests SILK_KERNEL(silk_overtaken_tests)
#define silk_note_owners     SILK_KERNEL(silk_note_owners)

extern const struct silk_test_kernels silk_overtaken_tests;

/* Enters the list's fragments before `end`, which must have been tested. */
void silk_note_owners(struct silk_depth_owners *owners, const struct silk_fragment_list *list,
                      size_t end);
