/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The depth test, the stencil test and the count of samples that pass them. */
#pragma once

#include "pipe/p_state.h"

/* A PIPE_FUNC_* has a bit for each outcome of a comparison that passes. */
enum silk_outcome {
   SILK_LESS = PIPE_FUNC_LESS,
   SILK_EQUAL = PIPE_FUNC_EQUAL,
   SILK_GREATER = PIPE_FUNC_GREATER,
};

/* Of three sets, one for each outcome, those that `func` lets pass. */
static inline unsigned
silk_outcomes_passing(unsigned func, unsigned less, unsigned equal, unsigned greater)
{
   return (func & SILK_LESS ? less : 0) | (func & SILK_EQUAL ? equal : 0) |
          (func & SILK_GREATER ? greater : 0);
}

struct silk_tests {
   bool depth, writes_depth, stencil, counts;
   uint8_t depth_func;
   struct pipe_stencil_state faces[2]; /* front, back */
   uint8_t reference[2];
};
