/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A tile's primitives, in "tile draws": stretches that have one draw and one job. */

#pragma once

#include "geometry/bins.h"
#include "surface/msaa.h"

struct silk_tile_draw {
   const struct silk_fragment_draw *draw;
   const float *vertices;
   const struct silk_bin_prim *bin_prims;
   uint32_t count;
   struct silk_depth_range depths;
};

/* Fills `tile_draws` in the order of submission. False if memory runs out. */
bool silk_collect_tile_draws(struct silk_array *tile_draws, const struct silk_job *jobs,
                             size_t job_count, uint32_t bin, struct silk_tile_coord coord);

/* For a step that is about to read all their primitives. */
static inline void
silk_prefetch_tile_draws(const struct silk_tile_draw *first, const struct silk_tile_draw *end)
{
   for (; first != end; first++)
      silk_prefetch(first->bin_prims, first->count * sizeof(*first->bin_prims), false);
}

/* The end of the tile draws that have the draw of the first. */
static inline const struct silk_tile_draw *
silk_end_of_draw(const struct silk_tile_draw *first, const struct silk_tile_draw *end)
{
   const struct silk_tile_draw *next = first;
   while (next != end && next->draw == first->draw)
      next++;
   return next;
}
