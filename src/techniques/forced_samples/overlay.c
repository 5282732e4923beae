/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/forced_samples/overlay.h"

#include <stdlib.h>

/* One pixel, less what snapping its sides can take from it. */
#define MIN_SIDE_SUB (SILK_SUBPIXELS - 2)

/* Returns false unless the vertices face the screen: unclipped, and with one w. */
static bool
load_flat(const struct silk_geometry_worker *g, const uint32_t *corners, unsigned count,
          struct silk_vertex *out)
{
   const float *vertices = (const float *)g->job->vertices.data + g->first_vertex;
   for (unsigned i = 0; i < count; i++) {
      memcpy(&out[i], vertices + (size_t)corners[i] * g->vertex_floats, sizeof(out[i]));
      if (out[i].x_sub == SILK_UNCLIPPED || out[i].inverse_w != out[0].inverse_w)
         return false;
   }
   return true;
}

static bool
is_rectangle(const struct silk_vertex v[6])
{
   int32_t far_x = v[0].x_sub, far_y = v[0].y_sub;
   unsigned used[2] = {0}; /* for each triangle, a bit for each of the rectangle's corners */
   for (unsigned i = 0; i < 6; i++) {
      const unsigned right = v[i].x_sub != v[0].x_sub, below = v[i].y_sub != v[0].y_sub;
      far_x = far_x == v[0].x_sub ? v[i].x_sub : far_x;
      far_y = far_y == v[0].y_sub ? v[i].y_sub : far_y;
      if ((right && v[i].x_sub != far_x) || (below && v[i].y_sub != far_y))
         return false;
      used[i / 3] |= 1u << (right + 2 * below);
   }

   /* A bar that is thinner than a pixel would come and go as it moves, and is no glyph or panel. */
   if (SILK_MIN(abs(far_x - v[0].x_sub), abs(far_y - v[0].y_sub)) < MIN_SIDE_SUB)
      return false;

   /* Each must lack one corner, and those must be opposite. */
   const unsigned shared = used[0] & used[1];
   return (used[0] | used[1]) == 15 && used[0] != shared && used[1] != shared &&
          (shared == 6 || shared == 9);
}

static bool
covers(const struct silk_vertex v[3], struct silk_rect region)
{
   unsigned sides = 0;
   for (unsigned i = 0; i < 12; i++) {
      const struct silk_vertex a = v[i % 3], b = v[(i + 1) % 3];
      const int64_t x = (int64_t)(i & 1 ? region.x1 : region.x0) * SILK_SUBPIXELS - a.x_sub;
      const int64_t y = (int64_t)(i & 2 ? region.y1 : region.y0) * SILK_SUBPIXELS - a.y_sub;
      const int64_t side = (b.x_sub - a.x_sub) * y - (b.y_sub - a.y_sub) * x;
      sides |= (side > 0) | (side < 0) << 1;
      if (sides == 3)
         return false;
   }
   return true;
}

bool
silk_is_overlay(const struct silk_geometry_worker *g, const uint32_t *corners, unsigned index,
                unsigned count)
{
   struct silk_vertex v[6];
   if (!load_flat(g, corners + (size_t)3 * index, 3, v))
      return false;
   if (covers(v, g->state->viewports[0].region))
      return true;
   return (index | 1) < count && load_flat(g, corners + (size_t)3 * (index & ~1u), 6, v) &&
          is_rectangle(v);
}
