/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: what geometry/lines.c does for lines that are neither stippled nor smooth, a vector at a
 * time. */
#include <math.h>

#include "geometry/parallelograms.h"

#define DOUBLES(v) __builtin_convertvector(v, vd)
#define FLOATS(v)  __builtin_convertvector(v, vf)

struct lines {
   struct silk_vertices a, b;
   vd t[2];           /* at the two ends of the shape; it runs from 0 at a to 1 at b */
   vd perspective[2]; /* the same, for varyings */
   vf across[2];      /* to one side */
   unsigned drawn, general;
};

SILK_INLINE vi
to_subpixels(vf position_px)
{
   return vf_round(position_px * (float)SILK_SUBPIXELS);
}

/* `forwards` is a mask. */
SILK_INLINE vi
diamond_boundary(vf major, vf minor, vi forwards)
{
   const vi u = to_subpixels(major), half = vi_splat(SILK_SUBPIXELS / 2);
   const vi past_center = (u & (SILK_SUBPIXELS - 1)) - half,
            along = vi_select(forwards, past_center, -past_center),
            across = (to_subpixels(minor) & (SILK_SUBPIXELS - 1)) - half;
   const vi has_left = (along > 0) & (along + vi_max(across, -across) >= half);
   return (u >> SILK_SUBPIXEL_BITS) - (has_left == forwards);
}

SILK_INLINE void
shape_aliased(struct lines *lines, float width)
{
   const vf *a = lines->a.at, *b = lines->b.at;
   const vi is_steep = to_subpixels(vf_abs(FLOATS(DOUBLES(b[1]) - DOUBLES(a[1])))) >
                       to_subpixels(vf_abs(FLOATS(DOUBLES(b[0]) - DOUBLES(a[0]))));
   const vf from = vf_select(is_steep, a[1], a[0]), to = vf_select(is_steep, b[1], b[0]);
   const vi forwards = to > from, direction = ~forwards | 1;
   const vi start = diamond_boundary(from, vf_select(is_steep, a[0], a[1]), forwards),
            length = (diamond_boundary(to, vf_select(is_steep, b[0], b[1]), forwards) - start) *
                     direction;
   const vd delta = DOUBLES(to) - DOUBLES(from);
   lines->t[0] = (DOUBLES(start) - DOUBLES(from)) / delta;
   lines->t[1] = lines->t[0] + DOUBLES(length) * (DOUBLES(direction) / delta);

   const vf half_width = vf_splat(fmaxf(1, roundf(width)) / 2);
   lines->across[0] = vf_select(is_steep, half_width, (vf){0});
   lines->across[1] = vf_select(is_steep, (vf){0}, half_width);
   lines->drawn = vi_bits((to != from) & (length > 0), 0);
}

SILK_INLINE void
shape_rectangles(struct lines *lines, float width)
{
   const vf *a = lines->a.at, *b = lines->b.at;
   const vd dx = DOUBLES(b[0]) - DOUBLES(a[0]), dy = DOUBLES(b[1]) - DOUBLES(a[1]);
   vd length = dx * dx + dy * dy;
   silk_unrolled (i, SILK_LANES)
      length[i] = __builtin_sqrt(length[i]);
   const vd step = 1 / length;
   lines->t[0] = (vd){0};
   lines->t[1] = length * step;
   lines->across[0] = FLOATS(-dy * step) * (width / 2);
   lines->across[1] = FLOATS(dx * step) * (width / 2);
   lines->drawn = vi_bits((a[0] != b[0]) | (a[1] != b[1]), 0);
}

/* An end that nears the vanishing point is left to the general path. */
SILK_INLINE void
place_corners(struct lines *lines, vf corners[3][4])
{
   const vf *a = lines->a.at, *b = lines->b.at;
   silk_unrolled (k, 3) {
      silk_unrolled (c, 4) {
         const vd along = DOUBLES(a[c]) + lines->t[k == 1] * (DOUBLES(b[c]) - DOUBLES(a[c]));
         corners[k][c] = c < 2
                            ? FLOATS(along + DOUBLES(k == 2 ? lines->across[c] : -lines->across[c]))
                            : FLOATS(along);
      }
   }
   silk_unrolled (k, 2) {
      lines->perspective[k] = lines->t[k] * DOUBLES(b[3]) / DOUBLES(corners[k][3]);
      lines->general |= lines->drawn & ~vi_bits(corners[k][3] > 0.75f * vf_min(a[3], b[3]), 0);
   }
}

SILK_INLINE void
mix_varyings(const struct silk_geometry_worker *g, const struct lines *lines, unsigned lane,
             float *const to[3])
{
   typedef double wide_quad __attribute__((vector_size(4 * sizeof(double))));
   const struct silk_linkage *linkage = g->state->linkage;
   const quad_memory *a = silk_varyings_of_slot(g, lines->a.slots[lane]),
                     *b = silk_varyings_of_slot(g, lines->b.slots[lane]);
   for (unsigned i = 0; i < linkage->count; i++) {
      const unsigned mode = linkage->varyings[i].varying.interpolation;
      const vd *t = mode == SILK_LINEAR ? lines->t : lines->perspective;
      const wide_quad start = __builtin_convertvector(a[i], wide_quad),
                      change = __builtin_convertvector(b[i], wide_quad) - start;
      const quad flat = g->state->raster.flatshade_first ? a[i] : b[i];
      silk_unrolled (k, 3)
         ((quad_memory *)to[k])[i] =
            mode == SILK_FLAT ? flat
                              : __builtin_convertvector(start + t[k == 1][lane] * change, quad);
   }
}

void
silk_draw_plain_lines(struct silk_geometry_worker *g, const uint32_t *corners, unsigned first,
                      unsigned end)
{
   const struct pipe_rasterizer_state *raster = &g->state->raster;
   const float width = fminf(raster->line_width, SILK_MAX_WIDTH_PX);
   for (unsigned base = first; base < end; base += SILK_LANES) {
      const unsigned count = SILK_MIN(SILK_LANES, end - base);
      const uint32_t *slots = corners + (size_t)2 * base;
      struct lines lines;
      lines.a = silk_project_vertices(g, slots, 2, count);
      lines.b = silk_project_vertices(g, slots + 1, 2, count);
      lines.general = lines.a.unclipped | lines.b.unclipped;
      if (raster->line_rectangular)
         shape_rectangles(&lines, width);
      else
         shape_aliased(&lines, width);

      vf shapes[3][4];
      struct silk_parallelograms bounded;
      place_corners(&lines, shapes);
      silk_bound_parallelograms(g->state, shapes, &bounded);
      silk_foreach_bit (lane,
                        ((bounded.visible & lines.drawn) | lines.general) & ((1u << count) - 1)) {
         float *varyings[3];
         if (lines.general >> lane & 1)
            silk_primitive_draw(g, slots + (size_t)2 * lane, base + lane);
         else if (silk_add_parallelogram(g, &bounded, lane, base + lane, varyings))
            mix_varyings(g, &lines, lane, varyings);
      }
   }
}
