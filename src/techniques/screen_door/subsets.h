/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Random subsets of a pixel's samples. */
#pragma once

#include "surface/pattern.h"

/* Subsets of sixteen samples: a shuffle's first n, for each n. */
#define SILK_SHUFFLES 128
typedef uint16_t silk_subsets[SILK_SHUFFLES][SILK_MAX_SAMPLES + 1];

void silk_make_subsets(silk_subsets subsets, unsigned samples);

/* Works on scalars and on vectors of unsigned words. */
#define SILK_STIR(bits, factor) (((bits) ^ (bits) >> 15) * (factor))

static inline uint32_t
silk_scramble(uint32_t bits)
{
   bits = SILK_STIR(bits, 0x2c1b3c6du);
   bits = SILK_STIR(bits, 0x297a2d39u);
   return bits ^ bits >> 15;
}
