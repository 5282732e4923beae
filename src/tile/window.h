/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: exact coverage from fixed-point edge functions.
 *
 * A window's 4x4 pixels are classified at once as outside, inside or on an edge. Only a pixel on an
 * edge looks at its samples, and then at all of them at once. In a sparse draw, a pixel that is not
 * important is inside or outside as its centre is. */

#pragma once

#include "tile/shapes.h"

/* A sample is inside if c + step_x * x + step_y * y + sample[s] >= 0 at its pixel x, y. */
struct edge {
   int32_t c, step_x, step_y;
   int32_t a, b, fraction, shift; /* sample[s] is (fraction + a * x_sub + b * y_sub) >> shift */
   int32_t low, high;             /* bounds of `sample` */
   vi pixel[SILK_PARTS];          /* the steps from a window's first pixel to each of its pixels */
   vi sample[SILK_PARTS];
};

/* What holds for a whole draw. As constants, these take their tests out of the loops. */
struct mode {
   int edges;
   bool general; /* a stipple or a pattern that varies may be in use */
   bool level;   /* the pattern is one central sample */
   bool sparse;
};

/* The end of the list, and what every fragment needs, kept in registers. */
struct emitter {
   struct silk_fragment *out;
   unsigned setup, enabled;
};

/* Writes a fragment without counting it. Two halves take fewer shifts than four quarters. */
SILK_INLINE void
put_fragment(const struct emitter *to, unsigned pixel, unsigned cover)
{
   const union {
      uint32_t halves[2];
      struct silk_fragment fragment;
   } both = {{to->setup | pixel << 16, cover * 0x10001}};
   *to->out = both.fragment;
}

SILK_INLINE vi
block_lanes(int part)
{
   return vi_lane_numbers() + part * SILK_LANES;
}

SILK_INLINE vi
sample_offsets(const struct edge *e, const struct silk_pattern *pattern, int part)
{
   return (e->fraction + e->a * vi_load(pattern->x_sub, part) +
           e->b * vi_load(pattern->y_sub, part)) >>
          e->shift;
}

/* Here x and y count from the first pixel of the shape's box. */
SILK_INLINE void
load_narrow_edge(const struct silk_pattern *pattern, const struct silk_shapes *shapes,
                 unsigned lane, int k, struct edge *e)
{
   const int32_t pair = shapes->pairs[k][lane];
   e->a = (int16_t)pair;
   e->b = pair >> 16;
   e->fraction = e->shift = 0;
   e->c = shapes->values[k][lane];
   e->step_x = e->a * SILK_SUBPIXELS;
   e->step_y = e->b * SILK_SUBPIXELS;
   e->high = shapes->reaches[k][lane];
   e->low = -e->high;
   silk_foreach_part (p) {
      const vi places = SILK_PIXEL_X(block_lanes(p)) | SILK_PIXEL_Y(block_lanes(p)) << 16;
      e->pixel[p] = vi_dot_pairs(vi_splat(pair), places << SILK_SUBPIXEL_BITS);
      e->sample[p] = vi_dot_pairs(vi_splat(pair), vi_load(pattern->xy_pairs, p));
   }
}

/* Whole pixels change the function by multiples of 256, so dividing by that, rounding down, keeps
 * every sign. Clamping keeps it too, as no tile's steps add up to the limit. */
SILK_INLINE void
load_wide_edge(const struct silk_tile_worker *w, const struct silk_shapes *shapes, unsigned lane,
               int from, int to, struct edge *e)
{
   const int32_t x = shapes->x[from][lane], y = shapes->y[from][lane];
   const int32_t a = y - shapes->y[to][lane], b = shapes->x[to][lane] - x;
   const int32_t reach = (__builtin_abs(a) + __builtin_abs(b)) * w->pattern->reach_sub;
   const int64_t c = (int64_t)a * (shapes->x0[lane] * SILK_SUBPIXELS - x) +
                     (int64_t)b * (shapes->y0[lane] * SILK_SUBPIXELS - y) -
                     SILK_EDGE_EXCLUDES(a, b, w->draw->state->bottom_edge_rule);
   e->a = e->step_x = a;
   e->b = e->step_y = b;
   e->c = (int32_t)SILK_MAX(SILK_MIN(c >> SILK_SUBPIXEL_BITS, 1 << 30), -(1 << 30));
   e->fraction = (int32_t)(c & (SILK_SUBPIXELS - 1));
   e->shift = SILK_SUBPIXEL_BITS;
   e->high = (e->fraction + reach) >> SILK_SUBPIXEL_BITS;
   e->low = (e->fraction - reach) >> SILK_SUBPIXEL_BITS;
   silk_foreach_part (p) {
      e->pixel[p] = a * SILK_PIXEL_X(block_lanes(p)) + b * SILK_PIXEL_Y(block_lanes(p));
      e->sample[p] = sample_offsets(e, w->pattern, p);
   }
}

/* The pixels of the window at x, y that lie in `box`. */
SILK_INLINE unsigned
pixels_in_box(struct silk_rect box, int x, int y)
{
   static const uint16_t left_of[5] = {0x0000, 0x0505, 0x0f0f, 0x5f5f, 0xffff};
   static const uint16_t above[5] = {0x0000, 0x0033, 0x00ff, 0x33ff, 0xffff};
   return left_of[SILK_MIN(box.x1 - x, 4)] & ~left_of[SILK_MAX(box.x0 - x, 0)] &
          above[SILK_MIN(box.y1 - y, 4)] & ~above[SILK_MAX(box.y0 - y, 0)];
}

/* The pattern is as large as a tile, so a place in the tile is a place in it. */
static unsigned
stippled_pixels(const uint32_t *rows, int x, int y)
{
   unsigned pixels = 0;
   for (unsigned i = 0; i < 16; i++)
      pixels |= (rows[(y + SILK_PIXEL_Y(i)) % 32] >> (31 - (x + SILK_PIXEL_X(i)) % 32) & 1) << i;
   return pixels;
}

/* A window's pixels: those that a shape may touch, and those of them that it may not fill. */
struct window {
   int x, y;
   unsigned pixels, crossed;
   alignas(64) int32_t at[4][16];
};

/* `dx` and `dy` are from the first pixel of the shape's box. */
SILK_INLINE void
classify(const struct silk_tile_worker *w, const struct edge *e, struct mode mode, int dx, int dy,
         bool finds_whole, struct window *win)
{
   unsigned outside = 0, center_outside = 0, crossed = 0;
   silk_foreach_part (p) {
      vi highs = {0}, centers = {0}, lows = {0};
      silk_unrolled (k, mode.edges) {
         const vi value = e[k].pixel[p] + (e[k].c + e[k].step_x * dx + e[k].step_y * dy);
         if (!mode.level)
            vi_store(win->at[k], p, value);
         highs |= value + e[k].high;
         centers |= value;
         lows |= value + e[k].low;
      }
      outside |= vi_bits(highs, p);
      center_outside |= vi_bits(centers, p);
      crossed |= vi_bits(lows, p);
   }

   const unsigned sampled = mode.level ? 0
                            : mode.sparse && w->sparse
                               ? silk_important_pixels(&w->importance, win->x, win->y)
                               : 0xffff;
   win->pixels &= ~((outside & sampled) | (center_outside & ~sampled));
   if (mode.general && mode.edges == 3 && w->draw->state->polygon_stipple)
      win->pixels &= stippled_pixels(w->draw->state->polygon_stipple, win->x, win->y);
   win->crossed = win->pixels & sampled & (finds_whole ? crossed : 0xffff);
}

/* Appends a fragment for each pixel that has a sample inside. */
SILK_INLINE void
cover_pixels(const struct silk_tile_worker *w, const struct edge *e, struct mode mode,
             const struct window *win, struct emitter *to)
{
#define ROW(lane) (SILK_PIXEL_Y(lane) * SILK_TILE_SIZE + SILK_PIXEL_X(lane))
#define QUAD(q)   ROW(q), ROW(q + 1), ROW(q + 2), ROW(q + 3)
   static const uint8_t lane_offsets[16] = {QUAD(0), QUAD(4), QUAD(8), QUAD(12)};
#undef QUAD
#undef ROW
   const uint16_t *pixel_at = &w->pixel_at[win->y * SILK_TILE_SIZE + win->x];
   const bool varies = mode.general && w->pattern->pixel_mask;

   if (mode.level || mode.sparse) {
      silk_foreach_bit (i, win->pixels & ~win->crossed) {
         put_fragment(to, pixel_at[lane_offsets[i]], to->enabled);
         to->out++;
      }
   }
   silk_foreach_bit (i, mode.level ? 0 : mode.sparse ? win->pixels & win->crossed : win->pixels) {
      const unsigned pixel = pixel_at[lane_offsets[i]];
      unsigned outside = 0;
      silk_foreach_part (p) {
         vi signs = {0};
         silk_unrolled (k, mode.edges)
            signs |= (varies ? sample_offsets(&e[k], w->pattern + pixel, p) : e[k].sample[p]) +
                     win->at[k][i];
         outside |= vi_bits(signs, p);
      }
      const unsigned cover = to->enabled & ~outside;
      put_fragment(to, pixel, cover);
      to->out += cover != 0;
   }
}

SILK_INLINE struct silk_rect
box_of(const struct silk_shapes *shapes, unsigned lane)
{
   return (struct silk_rect){shapes->x0[lane], shapes->y0[lane], shapes->x1[lane],
                             shapes->y1[lane]};
}

#define silk_scan_broad SILK_KERNEL(silk_scan_broad)

/* broad.c: lists the fragments of a shape that is not slender. */
void silk_scan_broad(struct silk_tile_worker *w, const struct silk_shapes *shapes, unsigned lane);
