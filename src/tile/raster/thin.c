/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/raster/thin.h"

#include "tile/raster/stamp.h"

/* Stamps start at the primitive's own corner. */
SILK_INLINE void
scan_stamps(const struct silk_active_draw *draw, const struct silk_prim_setup *prims, unsigned lane,
            struct mode mode, struct emitter *to)
{
   struct edge e[4];
   silk_unrolled (k, mode.edges)
      load_edge32(draw->pattern, prims, lane, k, &e[k]);

   const struct silk_rect box = box_of(prims, lane);
   struct stamp stamp;
   int32_t corner[4] = {0};
   for (stamp.y = box.y0; stamp.y < box.y1; stamp.y += 4) {
      for (stamp.x = box.x0; stamp.x < box.x1; stamp.x += 4) {
         stamp.pixels = pixels_in_box(box, stamp.x, stamp.y);
         silk_unrolled (k, mode.edges)
            corner[k] =
               e[k].c + e[k].step_x * (stamp.x - box.x0) + e[k].step_y * (stamp.y - box.y0);
         classify(draw, e, mode, corner, false, &stamp);
         cover_pixels(draw, e, mode, &stamp, to);
      }
   }
}

void
silk_scan_thin(const struct silk_active_draw *draw, struct silk_fragment_list *list,
               const struct silk_prim_setup *prims, unsigned lanes)
{
   struct emitter to = {&list->fragments[list->fragment_count], 0, draw->state->raster.sample_mask};
   silk_foreach_bit (lane, lanes) {
      to.setup = setup_of(prims, list->setup_count, lane);
      if (prims->edges == 4)
         scan_stamps(draw, prims, lane, (struct mode){4, .general = true}, &to);
      else
         scan_stamps(draw, prims, lane, (struct mode){3, .general = true, .rate_map = true}, &to);
   }
   list->fragment_count = to.out - list->fragments;
}
