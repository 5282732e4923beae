/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Any of GL's eight comparisons, with no branch. */
#pragma once

#include <stdint.h>

#include "pipe/p_defines.h"

/* The differences that pass are one run of integers, which may wrap around. So a passes against b
 * if a - b + bias < limit. */
struct silk_comparison {
   int32_t bias, limit;
};

static inline struct silk_comparison
silk_comparison_for(unsigned func)
{
#define RUN(first, count)                                                \
   {                                                                     \
      (int32_t)(0x80000000u - (first)), (int32_t)(0x80000000u + (count)) \
   }
   static const struct silk_comparison comparisons[] = {
      [PIPE_FUNC_NEVER] = RUN(0, 0),
      [PIPE_FUNC_LESS] = RUN(0x80000000u, 0x80000000u),
      [PIPE_FUNC_EQUAL] = RUN(0, 1),
      [PIPE_FUNC_LEQUAL] = RUN(0x80000000u, 0x80000001u),
      [PIPE_FUNC_GREATER] = RUN(1, 0x7fffffffu),
      [PIPE_FUNC_NOTEQUAL] = RUN(1, 0xffffffffu),
      [PIPE_FUNC_GEQUAL] = RUN(0, 0x80000000u),
      [PIPE_FUNC_ALWAYS] = RUN(0x80000001u, 0xffffffffu),
   };
#undef RUN
   return comparisons[func];
}

/* `fresh` is not negative. What is stored may be, if a program has uploaded it. */
static inline bool
silk_passes(struct silk_comparison comparison, int32_t fresh, int32_t stored)
{
   const uint32_t difference = (uint32_t)fresh - (uint32_t)(stored < 0 ? -1 : stored);
   return (int32_t)(difference + (uint32_t)comparison.bias) < comparison.limit;
}
