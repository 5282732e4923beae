/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The chains of the tile in hand: see tile/output/chains.h. */
#pragma once

#include "surface/stored.h"

struct silk_chains {
   const struct silk_tile *tile; /* whose edge pixels they hold; NULL if there are none */
   struct silk_chained_tile chained;

   /* For each pixel while the chains are joined, and otherwise zero. */
   alignas(64) uint32_t heads[SILK_TILE_PIXELS];
   uint64_t sums[SILK_TILE_PIXELS];
};
