/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: what geometry/lines.c does for lines that are neither stippled nor smooth, a vector at a
 * time. */
#include <math.h>

#include "base/doubles.h"
#include "geometry/parallelograms.h"

struct lines {
   struct silk_vertices a, b;
   vd t[2][2];           /* at the two ends of the shape; it runs from 0 at a to 1 at b */
   vd perspective[2][2]; /* the same, for varyings */
   vf across[2];         /* to one side */
   unsigned drawn, general;
};

SILK_INLINE vd
difference(vf to, vf from, int half)
{
   return vd_from_floats(to, half) - vd_from_floats(from, half);
}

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
   const vi is_steep = to_subpixels(vf_abs(vf_from_doubles(h, difference(b[1], a[1], h)))) >
                       to_subpixels(vf_abs(vf_from_doubles(h, difference(b[0], a[0], h))));
   const vf from = vf_select(is_steep, a[1], a[0]), to = vf_select(is_steep, b[1], b[0]);
   const vi forwards = to > from, direction = ~forwards | 1;
   const vi start = diamond_boundary(from, vf_select(is_steep, a[0], a[1]), forwards),
            length = (diamond_boundary(to, vf_select(is_steep, b[0], b[1]), forwards) - start) *
                     direction;
   silk_foreach_half (h) {
      const vd delta = difference(to, from, h);
      lines->t[0][h] = (vd_from_ints(start, h) - vd_from_floats(from, h)) / delta;
      lines->t[1][h] =
         lines->t[0][h] + vd_from_ints(length, h) * (vd_from_ints(direction, h) / delta);
   }

   const vf half_width = vf_splat(fmaxf(1, roundf(width)) / 2);
   lines->across[0] = vf_select(is_steep, half_width, (vf){0});
   lines->across[1] = vf_select(is_steep, (vf){0}, half_width);
   lines->drawn = vi_bits((to != from) & (length > 0), 0);
}

SILK_INLINE void
shape_rectangles(struct lines *lines, float width)
{
   const vf *a = lines->a.at, *b = lines->b.at;
   vd normal[2][2];
   silk_foreach_half (h) {
      const vd dx = difference(b[0], a[0], h), dy = difference(b[1], a[1], h);
      const vd length = vd_sqrt(dx * dx + dy * dy), step = 1 / length;
      lines->t[0][h] = (vd){0};
      lines->t[1][h] = length * step;
      normal[0][h] = -dy * step;
      normal[1][h] = dx * step;
   }
   silk_unrolled (c, 2)
      lines->across[c] = vf_from_halves(normal[c]) * (width / 2);
   lines->drawn = vi_bits((a[0] != b[0]) | (a[1] != b[1]), 0);
}

/* An end that nears the vanishing point is left to the general path. */
SILK_INLINE void
place_corners(struct lines *lines, vf corners[3][4])
{
   const vf *a = lines->a.at, *b = lines->b.at;
   silk_unrolled (k, 3) {
      silk_unrolled (c, 4) {
         vd along[2];
         silk_foreach_half (h) {
            along[h] = vd_from_floats(a[c], h) + lines->t[k == 1][h] * difference(b[c], a[c], h);
            if (c < 2)
               along[h] += vd_from_floats(k == 2 ? lines->across[c] : -lines->across[c], h);
         }
         corners[k][c] = vf_from_halves(along);
      }
   }
   silk_unrolled (k, 2) {
      silk_foreach_half (h)
         lines->perspective[k][h] =
            lines->t[k][h] * vd_from_floats(b[3], h) / vd_from_floats(corners[k][3], h);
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
      const vd(*t)[2] = mode == SILK_LINEAR ? lines->t : lines->perspective;
      const wide_quad start = __builtin_convertvector(a[i], wide_quad),
                      change = __builtin_convertvector(b[i], wide_quad) - start;
      const quad flat = g->state->raster.flatshade_first ? a[i] : b[i];
      silk_unrolled (k, 3)
         ((quad_memory *)to[k])[i] =
            mode == SILK_FLAT
               ? flat
               : __builtin_convertvector(
                    start + t[k == 1][lane / SILK_HALF_LANES][lane % SILK_HALF_LANES] * change,
                    quad);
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
