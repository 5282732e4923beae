/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Where a pixel's samples lie. */
#pragma once

#include <stdalign.h>
#include <stdint.h>

#define SILK_MAX_SAMPLES 16

/* Vertices and samples lie on a grid of 1/256 pixel; `_sub` marks that unit. */
#define SILK_SUBPIXEL_BITS 8
#define SILK_SUBPIXELS     (1 << SILK_SUBPIXEL_BITS)

/* Offsets from the pixel's centre, in each form that a kernel loads. Unused entries are zero. */
struct silk_pattern {
   alignas(16) int32_t x_sub[SILK_MAX_SAMPLES];
   int32_t y_sub[SILK_MAX_SAMPLES];
   int32_t xy_pairs[SILK_MAX_SAMPLES]; /* x in the low 16 bits, y in the high ones */
   float x_px[SILK_MAX_SAMPLES], y_px[SILK_MAX_SAMPLES];
   unsigned count;
   int32_t reach_sub; /* the largest offset on either axis */
};

/* Positions are x, y pairs from the pixel's corner, in 1/256 pixel. */
void silk_pattern_init(struct silk_pattern *pattern, unsigned count, const uint8_t (*positions)[2]);

/* For 1, 2, 4, 8 or 16 samples; 0 counts as 1. */
const struct silk_pattern *silk_pattern_default(unsigned count);
