/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The attachments of the tile in hand, in a thread's own memory. */
#pragma once

#include "tile/common/abuffer.h"
#include "tile/state/target.h"

/* The least and greatest depth among each pixel's samples. A draw that writes depth either forgets
 * them all as it begins, or `keeps_bounds`. */
struct silk_depth_bounds {
   uint16_t known[SILK_TILE_BLOCKS]; /* the pixels for which they hold */
   alignas(64) int32_t low[SILK_TILE_BLOCKS][16];
   int32_t high[SILK_TILE_BLOCKS][16];
};

/* Of a draw whose primitives are taken out of order: which of them wrote each sample's depth. It is
 * filled in only when that is needed. */
struct silk_depth_owners {
   bool is_cleared;
   unsigned noted; /* the fragments of the list that it has seen */
   alignas(64) uint32_t order[SILK_TILE_PIXELS][SILK_MAX_SAMPLES]; /* 0 for none */
};

struct silk_tile_buffers {
   unsigned open, dirty; /* sets of attachments; what is dirty is open */
   bool has_layout;      /* the target's layout has opened the tile, and must save it */
   bool has_means;       /* in the `pixel` words of the colour that is to be resolved */
   struct silk_tile tiles[SILK_ATTACHMENTS];
   struct silk_depth_bounds depth_bounds;
   struct silk_depth_owners depth_owners;
   silk_color_sums sums;
   struct silk_abuffer abuffer;
};
