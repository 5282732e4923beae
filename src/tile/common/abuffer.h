/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The A-buffer of the tile in hand: see tile/output/abuffer.h. */
#pragma once

#include "surface/stored.h"

struct silk_abuffer {
   const struct silk_tile *tile; /* whose edge pixels it holds; NULL if it is not in use */
   struct silk_abuffer_image image;

   /* For each pixel while it is being finished, and otherwise zero. */
   alignas(64) uint32_t heads[SILK_TILE_PIXELS];
   uint64_t sums[SILK_TILE_PIXELS];
};
