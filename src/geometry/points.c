/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: points as squares. */
#include <math.h>

#include "geometry/primitive.h"

void
silk_draw_point(const struct silk_primitive *p, const struct silk_corner *center)
{
   const struct pipe_rasterizer_state *raster = &p->state->raster;
   const bool smooth = raster->point_smooth && p->state->linkage->smooth;
   const float least = raster->multisample || smooth ? 0 : 1;
   float size = center->point_size > least ? fminf(center->point_size, SILK_MAX_WIDTH_PX) : least;
   float x = silk_snap(center->at[0]), y = silk_snap(center->at[1]);

   if (smooth) {
      size += 1;
   } else if (!raster->point_quad_rasterization && !raster->multisample) {
      /* A legacy point is whole pixels. Ties go up in GL's y, which may be our down. */
      size = roundf(size);
      x = floorf(x - size / 2 + 0.5f) + size / 2;
      y = (raster->bottom_edge_rule ? ceilf(y - size / 2 - 0.5f) : floorf(y - size / 2 + 0.5f)) +
          size / 2;
   }

   struct silk_corner corners[3];
   for (unsigned i = 0; i < 3; i++) {
      const float s = i == 1, t = i == 2, dx = (s - 0.5f) * size, dy = (t - 0.5f) * size;
      silk_corner_copy(p, &corners[i], center);
      corners[i].at[0] = x + dx;
      corners[i].at[1] = y + dy;
      silk_replace_sprite_coordinates(p->state, corners[i].varyings, s, t);
      if (smooth)
         silk_corner_set_smooth(p, &corners[i], (float[]){dx, size / 2, dy, -1});
   }
   silk_emit_parallelogram(p, corners);
}
