/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: lines as parallelograms: rectangles when antialiased, else slanted runs of whole pixels.
 */
#include <math.h>

#include "geometry/primitive.h"

/* Distance along a line is in stipple units: pixels of length, or pixels on the major axis. */
struct line {
   const struct silk_corner *a, *b;
   double length, t_start, t_step; /* t runs from 0 at a to 1 at b */
   float half_width, across[2];    /* `across` is one pixel of width */
   float margin;                   /* added all round, for a smooth line's fading edge */
};

/* The pixel boundary, on the major axis, before the first pixel whose diamond the line has yet to
 * leave. Between those of its two ends lie the pixels of the diamond-exit rule. */
static double
diamond_boundary(const struct silk_corner *end, unsigned major, double direction)
{
   const double u = silk_snap(end->at[major]), v = silk_snap(end->at[!major]), column = floor(u);
   const double along = (u - column - 0.5) * direction, across = v - floor(v) - 0.5;
   const bool has_left = along > 0 && along + fabs(across) >= 0.5;
   return column + 0.5 + (has_left ? 0.5 : -0.5) * direction;
}

static void
shape_aliased(struct line *line, const double delta[2], float width)
{
   const unsigned major = silk_snap(fabsf((float)delta[1])) > silk_snap(fabsf((float)delta[0]));
   if (delta[major] == 0)
      return;
   const double direction = delta[major] > 0 ? 1 : -1;
   const double start = diamond_boundary(line->a, major, direction);
   line->length = (diamond_boundary(line->b, major, direction) - start) * direction;
   line->t_start = (start - line->a->at[major]) / delta[major];
   line->t_step = direction / delta[major];
   line->half_width = fmaxf(1, roundf(width)) / 2;
   line->across[!major] = 1;
}

static void
shape_rectangle(struct line *line, const double delta[2], float width)
{
   line->length = sqrt(delta[0] * delta[0] + delta[1] * delta[1]);
   line->t_step = 1 / line->length;
   line->half_width = width / 2;
   line->across[0] = (float)(-delta[1] * line->t_step);
   line->across[1] = (float)(delta[0] * line->t_step);
}

static void
place_corner(const struct silk_primitive *p, const struct line *line, double distance, float side,
             struct silk_corner *corner)
{
   const float *a = line->a->at, *b = line->b->at;
   double t = line->t_start + distance * line->t_step;
   for (unsigned axis = 0; axis < 2; axis++)
      corner->at[axis] =
         (float)(a[axis] + t * ((double)b[axis] - a[axis]) + side * line->across[axis]);

   /* The ends reach a little past the vertices, but never as far as the vanishing point. */
   if (a[3] + t * (b[3] - a[3]) < SILK_MIN(a[3], b[3]) / 2)
      t = t > 0.5;
   for (unsigned i = 2; i < 4; i++)
      corner->at[i] = (float)(a[i] + t * ((double)b[i] - a[i]));
   silk_corner_mix(p, corner, line->a, line->b, t * b[3] / corner->at[3], t);
}

static void
draw_segment(const struct silk_primitive *p, const struct line *line, double from, double to)
{
   const float side = line->half_width + line->margin,
               reach = (float)(to - from) / 2 + line->margin;
   struct silk_corner corners[3];
   for (unsigned i = 0; i < 3; i++) {
      const float across = i == 2 ? side : -side;
      place_corner(p, line, i == 1 ? to + line->margin : from - line->margin, across, &corners[i]);
      if (line->margin)
         silk_corner_set_smooth(p, &corners[i],
                                (float[]){across, side, i == 1 ? reach : -reach, reach});
   }
   silk_emit_parallelogram(p, corners);
}

static void
draw_stippled(const struct silk_primitive *p, const struct line *line)
{
   const unsigned pattern = p->state->raster.line_stipple_pattern;
   const double bit_length = p->state->raster.line_stipple_factor + 1;
   const double start = p->g->stipple_position;

   for (unsigned bit = (unsigned)(start / bit_length); bit * bit_length - start < line->length;
        bit++) {
      const double from = bit * bit_length - start;
      if (!(pattern >> bit % 16 & 1))
         continue;
      while ((bit + 1) * bit_length - start < line->length && pattern >> (bit + 1) % 16 & 1)
         bit++;
      draw_segment(p, line, fmax(from, 0), fmin((bit + 1) * bit_length - start, line->length));
   }
   p->g->stipple_position = (float)fmod(start + line->length, 16 * bit_length);
}

void
silk_draw_line(const struct silk_primitive *p, const struct silk_corner *a,
               const struct silk_corner *b)
{
   const struct pipe_rasterizer_state *raster = &p->state->raster;
   const double delta[2] = {(double)b->at[0] - a->at[0], (double)b->at[1] - a->at[1]};
   if (delta[0] == 0 && delta[1] == 0)
      return;

   struct line line = {.a = a, .b = b};
   const float width = fminf(raster->line_width, SILK_MAX_WIDTH_PX);
   if (raster->line_rectangular)
      shape_rectangle(&line, delta, width);
   else
      shape_aliased(&line, delta, width);
   if (raster->line_smooth && p->state->linkage->smooth)
      line.margin = 0.5f;

   /* Rounding can leave a clipped end outside the guard band, and the length unbounded. */
   if (!(line.length > 0 && line.length < 2 * (SILK_GUARD_MAX_PX - SILK_GUARD_MIN_PX)))
      return;
   if (raster->line_stipple_enable)
      draw_stippled(p, &line);
   else
      draw_segment(p, &line, 0, line.length);
}
