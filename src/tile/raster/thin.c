/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/raster/thin.h"

#include "tile/raster/stamp.h"

/* Stamps start at the primitive's own corner. */
SILK_INLINE void
scan_thin(const struct silk_active_draw *draw, const struct silk_prim_setup *prims, unsigned lane,
          struct mode mode, bool is_small, struct emitter *to)
{
   struct edge e[4];
   silk_unrolled (k, mode.edges)
      load_edge32(draw->pattern, prims, lane, k, &e[k]);

   const struct silk_rect box = box_of(prims, lane);
   struct stamp stamp;
   int32_t corner[4] = {0};
   if (is_small) {
      silk_unrolled (k, mode.edges)
         corner[k] = e[k].c;
      stamp.x = box.x0;
      stamp.y = box.y0;
      stamp.pixels = prims->first_stamp[lane];
      classify(draw, e, mode, corner, false, &stamp);
      cover_pixels(draw, e, mode, &stamp, to);
      return;
   }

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

/* The lanes must all be thin, and all be small if that is claimed. */
SILK_INLINE void
draw_thin(const struct silk_active_draw *draw, struct silk_fragment_list *list,
          const struct silk_prim_setup *prims, unsigned lanes, struct mode mode, bool are_small)
{
   struct emitter to = {&list->fragments[list->fragment_count], 0, draw->state->raster.sample_mask};
   const unsigned first_setup = list->setup_count;
   silk_foreach_bit (lane, lanes) {
      to.setup = setup_of(prims, first_setup, lane);
      if (mode.rate_map && (prims->center_only >> lane & 1))
         scan_thin(draw, prims, lane,
                   (struct mode){mode.edges, mode.general, .single_sample = true}, are_small, &to);
      else
         scan_thin(draw, prims, lane, mode, are_small, &to);
   }
   list->fragment_count = to.out - list->fragments;
}

/* Each is a function of its own, so that its loop has all the registers. */
#define DEFINE_SCANNER(name, are_small, ...)                                              \
   static void name(const struct silk_active_draw *draw, struct silk_fragment_list *list, \
                    const struct silk_prim_setup *prims, unsigned lanes)                  \
   {                                                                                      \
      draw_thin(draw, list, prims, lanes, (struct mode){__VA_ARGS__}, are_small);         \
   }
#define DEFINE_SCANNERS(name, ...)                 \
   DEFINE_SCANNER(name##_long, false, __VA_ARGS__) \
   DEFINE_SCANNER(name##_small, true, __VA_ARGS__)
#define BOTH(name)              \
   {                            \
      name##_long, name##_small \
   }

DEFINE_SCANNERS(center_triangles, 3, .single_sample = true)
DEFINE_SCANNERS(sample_triangles, 3, .single_sample = false)
DEFINE_SCANNERS(mapped_triangles, 3, .rate_map = true)
DEFINE_SCANNERS(any_triangles, 3, .general = true, .rate_map = true)
DEFINE_SCANNERS(center_parallelograms, 4, .single_sample = true)
DEFINE_SCANNERS(sample_parallelograms, 4, .single_sample = false)
DEFINE_SCANNERS(any_parallelograms, 4, .general = true)

silk_scan_fn *const SILK_KERNEL(silk_thin_scanners)[SILK_SCANNERS][2][2] = {
   [SILK_SCAN_CENTERS] = {BOTH(center_triangles), BOTH(center_parallelograms)},
   [SILK_SCAN_SAMPLES] = {BOTH(sample_triangles), BOTH(sample_parallelograms)},
   [SILK_SCAN_RATE_MAP] = {BOTH(mapped_triangles), BOTH(sample_parallelograms)},
   [SILK_SCAN_ANY] = {BOTH(any_triangles), BOTH(any_parallelograms)},
};
