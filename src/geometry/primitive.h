/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The general path: one primitive at a time, from clip space to bins.
 *
 * It takes whatever the vector paths leave, such as primitives that are clipped, stippled or
 * smooth. Lines and points become parallelograms, so the tile stage knows only two shapes.
 */
#pragma once

#include "geometry/worker.h"

#define silk_corner_mix         SILK_KERNEL(silk_corner_mix)
#define silk_emit_parallelogram SILK_KERNEL(silk_emit_parallelogram)
#define silk_clip               SILK_KERNEL(silk_clip)
#define silk_draw_line          SILK_KERNEL(silk_draw_line)
#define silk_draw_point         SILK_KERNEL(silk_draw_point)

/* Flat varyings are the provoking vertex's in every corner, so corners mix freely. */
struct silk_corner {
   float at[4]; /* clip coordinates; once projected, window x, y, z and 1/w */
   float distance[SILK_MAX_DISTANCES];
   float point_size;
   bool starts_edge; /* the edge from here to the next corner is on the outline */
   float varyings[4 * SILK_MAX_VARYINGS];
};

struct silk_primitive {
   struct silk_geometry_worker *g;
   const struct silk_geometry_state *state;
   const struct silk_viewport *viewport;
   unsigned viewport_index, layer;
   uint32_t number;
   bool front;
   bool is_inside; /* the vector path found no vertex to need clipping */
};

/* Smooth points and lines carry four more varyings, from which the tile stage finds coverage:
 * distance across, its limit, distance along, its limit. A negative last one marks a disc. */
static inline void
silk_corner_set_smooth(const struct silk_primitive *p, struct silk_corner *corner,
                       const float values[4])
{
   memcpy(&corner->varyings[4 * (p->state->linkage->count - 1)], values, 4 * sizeof(float));
}

static inline void
silk_corner_copy(const struct silk_primitive *p, struct silk_corner *to,
                 const struct silk_corner *from)
{
   memcpy(to, from,
          offsetof(struct silk_corner, varyings) + sizeof(float) * 4 * p->state->linkage->count);
}

static inline void
silk_replace_sprite_coordinates(const struct silk_geometry_state *state, float *varyings, float s,
                                float t)
{
   const struct silk_linkage *linkage = state->linkage;
   const bool upwards = state->raster.sprite_coord_mode == PIPE_SPRITE_COORD_LOWER_LEFT;
   const float coordinates[4] = {s, upwards ? 1 - t : t, 0, 1};
   for (unsigned i = 0; i < linkage->count; i++) {
      for (unsigned c = 0; c < 4; c++) {
         if (linkage->varyings[i].sprite[c])
            varyings[4 * i + c] = coordinates[linkage->varyings[i].sprite[c] - 1];
      }
   }
}

static inline int64_t
silk_twice_area(struct silk_vertex a, struct silk_vertex b, struct silk_vertex c)
{
   return (int64_t)(b.x_sub - a.x_sub) * (c.y_sub - a.y_sub) -
          (int64_t)(c.x_sub - a.x_sub) * (b.y_sub - a.y_sub);
}

/* Rules that pick whole pixels start from the subpixel grid, so rounding noise cannot tip them. */
static inline float
silk_snap(float position_px)
{
   return __builtin_rintf(position_px * SILK_SUBPIXELS) / SILK_SUBPIXELS;
}

/* Mixes the varyings, by one weight those with perspective and by another those without. */
void silk_corner_mix(const struct silk_primitive *p, struct silk_corner *to,
                     const struct silk_corner *a, const struct silk_corner *b, double perspective,
                     double linear);

/* Bins a parallelogram, given one projected corner and its two neighbours. */
void silk_emit_parallelogram(const struct silk_primitive *p, const struct silk_corner corners[3]);

/* clip.c. Each plane adds at most two corners. */
#define SILK_CLIP_PLANES (6 + SILK_MAX_DISTANCES)
#define SILK_CLIP_ROOM   (3 + 2 * SILK_CLIP_PLANES)

/* Clips the point, line or triangle at the start of `room`, lists what is left in `out`, and
 * projects it. Returns the number of corners. */
unsigned silk_clip(const struct silk_primitive *p, struct silk_corner room[SILK_CLIP_ROOM],
                   unsigned count, struct silk_corner *out[SILK_CLIP_ROOM]);

/* These take projected corners. */
void silk_draw_line(const struct silk_primitive *p, const struct silk_corner *a,
                    const struct silk_corner *b);
void silk_draw_point(const struct silk_primitive *p, const struct silk_corner *center);
