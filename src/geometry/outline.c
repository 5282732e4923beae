/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "geometry/outline.h"

#include "surface/pattern.h"
#include "surface/pixels.h"

#define TILE_SUB (SILK_TILE_SIZE * SILK_SUBPIXELS)

/* Tiles count as this much larger on every side, which is far more than floats lose. */
#define MARGIN_SUB (2 * SILK_SUBPIXELS)

struct silk_outline
silk_box_outline(unsigned x0, unsigned y0, unsigned x1, unsigned y1)
{
   return (struct silk_outline){x0, y0, x1, y1, .right = {{0, (float)x1}, {0, (float)x1}}};
}

void
silk_trace_outline(struct silk_outline *outline, const struct silk_vertex *const corners[3],
                   bool parallelogram)
{
   const unsigned edges = 3 + parallelogram;
   int32_t x[4], y[4];
   for (unsigned k = 0; k < 3; k++) {
      x[k == 2 ? edges - 1 : k] = corners[k]->x_sub;
      y[k == 2 ? edges - 1 : k] = corners[k]->y_sub;
   }
   if (parallelogram) {
      x[2] = x[1] + x[3] - x[0];
      y[2] = y[1] + y[3] - y[0];
   }

   /* A point is inside an edge if a * (x - x[k]) + b * (y - y[k]) >= 0. Each edge is tested at the
    * corner of a tile that is farthest inside it. The box stands for those that are level. */
   struct silk_side *left = outline->left, *right = outline->right;
   for (unsigned k = 0; k < edges; k++) {
      const unsigned next = k + 1 < edges ? k + 1 : 0;
      const double a = y[k] - y[next], b = x[next] - x[k];
      if (a == 0)
         continue;
      const double corner_x = a > 0 ? TILE_SUB + MARGIN_SUB : -MARGIN_SUB,
                   corner_y = b > 0 ? TILE_SUB + MARGIN_SUB : -MARGIN_SUB, slope = -b / a;
      *(a > 0 ? left++ : right++) =
         (struct silk_side){(float)slope,
                            (float)((x[k] - corner_x + slope * (corner_y - y[k])) / TILE_SUB)};
   }
}
