/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The shading culls of section 5.3.1: a pixel is shaded once if no silhouette is visible in it.
 *
 * The first cull, of a pixel with one fragment, needs no code here: no pixel is ever shaded twice.
 */

#include "tile/worker.h"

/* The visible fragments of one draw in a pixel. */
struct census {
   uint16_t largest, last; /* in the list */
   uint16_t samples;
   uint8_t count;
   bool has_silhouette, is_cut; /* `is_cut`: something hides part of one */
   bool shares_edge;            /* the last two do */
};

static bool
are_neighbors(const struct silk_mesh *mesh, uint32_t a, uint32_t b)
{
   uint32_t start;
   const uint32_t *neighbors = silk_mesh_neighbors(mesh, a, &start), other = b - start;
   return mesh->facing[a] == mesh->facing[b] && mesh->facing[a] != SILK_FACING_UNKNOWN &&
          (neighbors[0] == other || neighbors[1] == other || neighbors[2] == other);
}

static void
count_fragment(const struct silk_tile_worker *w, const struct silk_mesh *mesh, unsigned index,
               struct census *census)
{
   const struct silk_fragment f = w->fragments[index];
   const uint32_t number = w->setups[f.setup].number;
   census->is_cut |= (f.cover & ~f.mask) || (f.cover & census->samples);
   census->samples |= f.cover;
   if (!census->count ||
       silk_count_bits(f.cover) > silk_count_bits(w->fragments[census->largest].cover))
      census->largest = index;
   if (!census->is_cut) {
      census->has_silhouette |=
         !w->setups[f.setup].is_interior && silk_mesh_silhouettes(mesh, number) != 0;
      census->shares_edge =
         census->has_silhouette && census->count == 1 &&
         are_neighbors(mesh, number, w->setups[w->fragments[census->last].setup].number);
   }
   census->last = index;
   census->count += census->count < UINT8_MAX;
}

void
silk_merge_fragments(struct silk_tile_worker *w, const struct silk_draw_fragments *run)
{
   uint16_t partial[SILK_LIST_FRAGMENTS];
   unsigned count = 0;
   for (unsigned i = run[0].first; i < run[1].first; i++) {
      const struct silk_fragment f = w->fragments[i];
      partial[count] = i;
      count += f.mask && (f.cover & f.mask) != w->all_samples && !(f.pixel & SILK_BLOCK);
   }

   struct census pixels[SILK_TILE_PIXELS];
   for (unsigned i = 0; i < count; i++)
      pixels[w->fragments[partial[i]].pixel] = (struct census){0};
   for (unsigned i = 0; i < count; i++)
      count_fragment(w, run->draw->mesh, partial[i], &pixels[w->fragments[partial[i]].pixel]);

   /* The fragments of a pixel that is not cut are disjoint, so the largest can write for all. */
   for (unsigned i = 0; i < count; i++) {
      struct silk_fragment *f = &w->fragments[partial[i]];
      const struct census *census = &pixels[f->pixel];
      if (partial[i] == census->largest || census->is_cut ||
          (census->has_silhouette && !census->shares_edge))
         continue;
      w->fragments[census->largest].mask |= f->mask;
      f->mask = 0;
   }
}
