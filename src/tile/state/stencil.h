/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* One face's stencil test, prepared so that kernels run it without looking at its operations. */
#pragma once

#include "pipe/p_state.h"
#include "tile/state/comparison.h"

enum silk_stencil_case {
   SILK_STENCIL_FAILS,
   SILK_DEPTH_FAILS,
   SILK_BOTH_PASS,
   SILK_STENCIL_CASES,
};

/* A value becomes ((value & keep) ^ flip) + add, held between `low` and `high`. */
struct silk_stencil_op {
   int32_t keep, flip, add, low, high;
};

struct silk_stencil_rule {
   struct silk_comparison comparison;
   int32_t masked_reference, value_mask, write_mask;
   bool can_fail;
   bool writes[SILK_STENCIL_CASES];
   struct silk_stencil_op ops[SILK_STENCIL_CASES];

   /* The test cannot fail, and `mark` is all that is done, in one case at most. It has the write
    * mask in it, and wraps around. Shadow volumes and CSG draw so. */
   bool only_marks;
   struct silk_stencil_op mark;
};

struct silk_stencil_rule silk_prepare_stencil(struct pipe_stencil_state face, uint8_t reference);
