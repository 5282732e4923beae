/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The attachments of the tile in hand, in a thread's own memory. */
#pragma once

#include "tile/state/target.h"

struct silk_tile_buffers {
   unsigned open, dirty; /* sets of attachments; what is dirty is open */
   bool has_layout;      /* the target's layout has opened the tile, and must save it */
   bool has_means;       /* in the `pixel` words of the colour that is to be resolved */
   struct silk_tile tiles[SILK_ATTACHMENTS];
   silk_color_sums sums;
};
