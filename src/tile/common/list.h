/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The fragment list: what has been rasterized in a tile, and waits to be shaded. */
#pragma once

#include "tile/common/draw.h"
#include "tile/common/fragment.h"

#define SILK_LIST_PRIMITIVES SILK_TILE_NEW_PLANES
#define SILK_LIST_FRAGMENTS  49152
#define SILK_LIST_RUNS       1024

/* The fragments of one draw. They end where those of the next run start. */
struct silk_run {
   struct silk_active_draw draw;
   unsigned first;
};

struct silk_fragment_list {
   unsigned setup_count, fragment_count, run_count;
   unsigned tested; /* the fragments from here on are of the last run, and have had no early test */
   struct silk_run runs[SILK_LIST_RUNS + 1];
   alignas(64) struct silk_setup setups[SILK_LIST_PRIMITIVES];
   struct silk_fragment fragments[SILK_LIST_FRAGMENTS];
};

/* The fragments that follow are the draw's. An empty run before it is dropped. */
static inline void
silk_list_begin_run(struct silk_fragment_list *list, const struct silk_active_draw *draw)
{
   assert(list->tested == list->fragment_count);
   if (list->run_count && list->runs[list->run_count - 1].first == list->fragment_count)
      list->run_count--;
   assert(list->run_count < SILK_LIST_RUNS);
   list->runs[list->run_count++] = (struct silk_run){*draw, list->fragment_count};
}
