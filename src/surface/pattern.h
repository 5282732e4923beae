/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Where a pixel's samples lie.
 *
 * The kernels take at most sixteen samples at a time. A pattern of 64 or 256 is 4 or 16 "sample
 * passes" of sixteen, and the tile's primitives are drawn once for each. A pattern that
 * varies has an entry for each pixel of a tile. Both kinds are arrays of the struct below.
 */
#pragma once

#include <stdalign.h>
#include <stddef.h>
#include <stdint.h>

#include "config/settings.h"

#define SILK_MAX_SAMPLES 16

/* Vertices and samples lie on a grid of 1/256 pixel; `_sub` marks that unit. */
#define SILK_SUBPIXEL_BITS 8
#define SILK_SUBPIXELS     (1 << SILK_SUBPIXEL_BITS)

/* Offsets from the pixel's centre, in each form that a kernel loads. Unused entries are zero. */
struct silk_pattern {
   alignas(16) int32_t x_sub[SILK_MAX_SAMPLES];
   int32_t y_sub[SILK_MAX_SAMPLES];
   int32_t xy_pairs[SILK_MAX_SAMPLES]; /* x + 65536 * y, with x's low 16 bits only */
   float x_px[SILK_MAX_SAMPLES], y_px[SILK_MAX_SAMPLES];

   /* For each four samples and each subset of them: the sum of x + 65536 * y. */
   int32_t subset_sums[4][16];
   unsigned central; /* the sample nearest the centre */

   /* The same throughout an array. */
   unsigned count, sample_passes;
   unsigned pixel_mask;       /* 0, or all of a tile's pixel numbers if the pattern varies */
   int32_t sample_radius_sub; /* the largest offset on either axis */
};

static inline const struct silk_pattern *
silk_pattern_at(const struct silk_pattern *pattern, unsigned pixel)
{
   return pattern + (pixel & pattern->pixel_mask);
}

/* A pattern with one sample pass stands for every sample pass. */
static inline const struct silk_pattern *
silk_pattern_of_pass(const struct silk_pattern *pattern, unsigned sample_pass)
{
   return pattern +
          (size_t)(sample_pass & (pattern->sample_passes - 1)) * (pattern->pixel_mask + 1);
}

/* One sample pass that does not vary. Positions are x, y from the pixel's corner, in 1/256 pixel.
 */
void silk_pattern_init(struct silk_pattern *pattern, unsigned count, const uint8_t (*positions)[2]);

/* For 1, 2, 4, 8, 16, 64 or 256 samples. Release it with free(). NULL if memory runs out. */
struct silk_pattern *silk_pattern_create(const struct silk_pattern_choice *choice,
                                         unsigned samples);

/* The pattern that SILK_PATTERN asks for, made once for the process; 0 counts as 1. NULL only if
 * memory runs out, which for one sample it cannot. */
const struct silk_pattern *silk_pattern_default(unsigned samples);

/* The same for samples that the program does not know of. Unless SILK_PATTERN asks for another
 * kind, sample 0 is at the centre, and so holds what a target with one sample would. */
const struct silk_pattern *silk_pattern_centered(unsigned samples);

static inline bool
silk_pattern_has_center(const struct silk_pattern *pattern)
{
   return !pattern->pixel_mask && !pattern->x_sub[0] && !pattern->y_sub[0];
}
