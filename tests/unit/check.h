/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Assertions and seeded random numbers for the unit tests. */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition, ...)                                            \
   do {                                                                  \
      if (!(condition)) {                                                \
         fprintf(stderr, "%s:%d: %s: ", __FILE__, __LINE__, #condition); \
         fprintf(stderr, __VA_ARGS__);                                   \
         fputc('\n', stderr);                                            \
         exit(1);                                                        \
      }                                                                  \
   } while (0)

static inline uint32_t
random_bits(uint64_t *state)
{
   *state = *state * 6364136223846793005u + 1442695040888963407u;
   return (uint32_t)(*state >> 32);
}

static inline int
random_below(uint64_t *state, int limit)
{
   return (int)(random_bits(state) % limit);
}

static inline float
random_between(uint64_t *state, float low, float high)
{
   return low + (high - low) * (float)(random_bits(state) >> 8) / 0x1p24f;
}
