/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/adaptive/mesh.h"

#include "geometry/worker.h"

/* Tags save work only where most triangles get one, so tagging stops if few of this many do. */
#define TRIAL_TRIANGLES 64

/* In triangles: how early their neighbours are fetched. */
#define AHEAD 96

/* Neighbours are read in order here, but would be scattered for a tile. Those outside the range may
 * be another thread's. */
void
silk_tag_interior(struct silk_geometry_worker *g, size_t first_unsorted, uint32_t count)
{
   const struct silk_mesh *mesh = (const struct silk_mesh *)g->range->draw->facing;
   const uint32_t first = g->first_number % (mesh->triangles + 1), start = g->first_number - first;
   const uint8_t *facing = mesh->output.facing + g->first_number;
   const uint32_t(*neighbors)[3] = mesh->neighbors;
   struct silk_unsorted_prim *bin_prims = g->unsorted.data;
   size_t tried = 0, tagged = 0;
   for (size_t i = first_unsorted, end = silk_array_count(&g->unsorted, *bin_prims);
        i < end && (tried < TRIAL_TRIANGLES || 2 * tagged > tried); i++) {
      __builtin_prefetch(neighbors[bin_prims[SILK_MIN(i + AHEAD, end - 1)].entry.number - start]);
      const uint32_t own = bin_prims[i].entry.number - start;
      const uint32_t a = neighbors[own][0] - first, b = neighbors[own][1] - first,
                     c = neighbors[own][2] - first;
      if (SILK_MAX(a, SILK_MAX(b, c)) >= count)
         continue;
      const bool is_interior =
         (facing[own - first] & facing[a] & facing[b] & facing[c]) != SILK_FACING_UNKNOWN;
      bin_prims[i].entry.is_tagged = is_interior;
      tagged += is_interior;
      tried++;
   }
}
