/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: clips against the depth range, the guard band and the clip distances, then projects. */
#include <math.h>

#include "geometry/primitive.h"

enum { NEAR, FAR, FIRST_SIDE, FIRST_DISTANCE = FIRST_SIDE + 4 };

struct clipper {
   const struct silk_primitive *p;
   struct silk_corner *free, *end;
   bool to_view; /* the sides are the view volume's, not the guard band's */
};

/* Positive inside. */
static double
distance(const struct clipper *c, const struct silk_corner *corner, unsigned plane)
{
   const double w = corner->at[3];
   if (plane >= FIRST_DISTANCE)
      return corner->distance[plane - FIRST_DISTANCE];
   if (plane == NEAR)
      return corner->at[2] + (c->p->state->raster.clip_halfz ? 0 : w);
   if (plane == FAR)
      return w - corner->at[2];

   const unsigned axis = (plane - FIRST_SIDE) / 2;
   const bool upper = (plane - FIRST_SIDE) % 2;
   const double v = corner->at[axis];
   if (c->to_view)
      return upper ? w - v : w + v;
   const double window = v * c->p->viewport->scale[axis] + w * c->p->viewport->translate[axis];
   return upper ? SILK_GUARD_MAX_PX * w - window : window - SILK_GUARD_MIN_PX * w;
}

/* Always from the inside corner, so that two triangles cut their shared edge at one point. */
static struct silk_corner *
cut(struct clipper *c, const struct silk_corner *in, const struct silk_corner *out, unsigned plane)
{
   const double from = distance(c, in, plane), t = from / (from - distance(c, out, plane));
   struct silk_corner *corner = c->free++;
   for (unsigned i = 0; i < 4; i++)
      corner->at[i] = (float)(in->at[i] + t * ((double)out->at[i] - in->at[i]));

   /* Between huge coordinates, t cannot place the cut. */
   if (plane >= FIRST_SIDE && plane < FIRST_DISTANCE) {
      const unsigned axis = (plane - FIRST_SIDE) / 2;
      const double limit = (plane - FIRST_SIDE) % 2 ? SILK_GUARD_MAX_PX : SILK_GUARD_MIN_PX;
      if (c->p->viewport->scale[axis] != 0)
         corner->at[axis] = (float)(corner->at[3] * (limit - c->p->viewport->translate[axis]) /
                                    c->p->viewport->scale[axis]);
   }
   silk_foreach_bit (i, c->p->state->clip_distances)
      corner->distance[i] =
         (float)(in->distance[i] + t * ((double)out->distance[i] - in->distance[i]));
   corner->point_size = in->point_size;
   silk_corner_mix(c->p, corner, in, out, t, corner->at[3] ? t * out->at[3] / corner->at[3] : t);
   return corner;
}

static unsigned
clip_polygon(struct clipper *c, struct silk_corner **corners, unsigned count, unsigned plane)
{
   struct silk_corner *kept[SILK_CLIP_ROOM];
   unsigned used = 0;
   for (unsigned i = 0; i < count; i++) {
      struct silk_corner *a = corners[i], *b = corners[(i + 1) % count];
      const bool a_in = distance(c, a, plane) >= 0, b_in = distance(c, b, plane) >= 0;
      if (a_in)
         kept[used++] = a;
      if (a_in == b_in)
         continue;
      if (c->free == c->end) /* rounding has made the polygon concave */
         return 0;
      kept[used] = a_in ? cut(c, a, b, plane) : cut(c, b, a, plane);
      kept[used++]->starts_edge = a_in ? plane >= FIRST_DISTANCE : a->starts_edge;
   }
   for (unsigned i = 0; i < used; i++)
      corners[i] = kept[i];
   return used;
}

static unsigned
clip_line(struct clipper *c, struct silk_corner **ends, unsigned plane)
{
   const bool inside[2] = {distance(c, ends[0], plane) >= 0, distance(c, ends[1], plane) >= 0};
   if (inside[0] != inside[1])
      ends[inside[0]] = cut(c, ends[!inside[0]], ends[inside[0]], plane);
   return inside[0] || inside[1] ? 2 : 0;
}

static bool
project(const struct silk_viewport *viewport, struct silk_corner *corner)
{
   const float inverse_w = 1.0f / corner->at[3];
   for (unsigned axis = 0; axis < 3; axis++)
      corner->at[axis] = SILK_PROJECT(viewport, axis, corner->at[axis], inverse_w);
   corner->at[3] = inverse_w;
   return inverse_w > 0 && isfinite(corner->at[0] + corner->at[1] + corner->at[2]);
}

unsigned
silk_clip(const struct silk_primitive *p, struct silk_corner room[SILK_CLIP_ROOM], unsigned count,
          struct silk_corner *out[SILK_CLIP_ROOM])
{
   const struct pipe_rasterizer_state *raster = &p->state->raster;
   struct clipper c = {
      .p = p,
      .free = room + count,
      .end = room + SILK_CLIP_ROOM,
      .to_view = count == 1 && !raster->point_line_tri_clip,
   };
   const unsigned planes = p->is_inside
                              ? 0
                              : raster->depth_clip_near << NEAR | raster->depth_clip_far << FAR |
                                   0xf << FIRST_SIDE | p->state->clip_distances << FIRST_DISTANCE;

   unsigned crossed = 0, beyond = planes;
   for (unsigned i = 0; i < count; i++) {
      unsigned outside = 0;
      silk_foreach_bit (plane, planes) {
         const double d = distance(&c, &room[i], plane);
         if (!isfinite(d))
            return 0;
         outside |= (unsigned)(d < 0) << plane;
      }
      crossed |= outside;
      beyond &= outside;
      out[i] = &room[i];
   }
   if (beyond)
      return 0;

   const bool is_line = count == 2;
   silk_foreach_bit (plane, crossed) {
      count = is_line ? clip_line(&c, out, plane) : clip_polygon(&c, out, count, plane);
      if (!count)
         return 0;
   }
   for (unsigned i = 0; i < count; i++) {
      if (!project(p->viewport, out[i]))
         return 0;
   }
   return count;
}
