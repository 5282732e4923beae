/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: one primitive's fixed-point edge functions, from which coverage is exact. */
#pragma once

#include "tile/common/fragment.h"
#include "tile/raster/prim_setup.h"

/* A sample is inside if c + step_x * x + step_y * y + its offset >= 0 at its pixel x, y. */
struct edge {
   int32_t c, step_x, step_y;
   int32_t a, b, fraction, shift; /* an offset is (fraction + a * x_sub + b * y_sub) >> shift */
   int32_t low, high;             /* bounds of the offsets */
   vi pixel[SILK_PARTS];          /* the steps from a block's first pixel to each of its pixels */
};

/* What holds for a whole draw. As constants, these take their tests out of the loops. */
struct mode {
   int edges;
   bool single_sample; /* the pattern is one central sample */
};

/* The end of the list, and what every fragment needs, kept in registers. */
struct emitter {
   struct silk_fragment *out;
   unsigned setup;
};

/* Writes a fragment without counting it. Two halves take fewer shifts than four quarters. */
SILK_INLINE void
put_words(const struct emitter *to, unsigned pixel, uint32_t mask_and_cover)
{
   const union {
      uint32_t halves[2];
      struct silk_fragment fragment;
   } both = {{to->setup | pixel << 16, mask_and_cover}};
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

/* Here x and y count from the first pixel of the primitive's box. */
SILK_INLINE void
load_edge32(const struct silk_prim_setup *prims, unsigned lane, int k, struct edge *e)
{
   const int32_t pair = prims->pairs[k][lane];
   e->a = (int16_t)pair;
   e->b = pair >> 16;
   e->fraction = e->shift = 0;
   e->c = prims->values[k][lane];
   e->step_x = e->a * SILK_SUBPIXELS;
   e->step_y = e->b * SILK_SUBPIXELS;
   e->high = prims->reaches[k][lane];
   e->low = -e->high;
   silk_foreach_part (p) {
      const vi places = SILK_PIXEL_X(block_lanes(p)) | SILK_PIXEL_Y(block_lanes(p)) << 16;
      e->pixel[p] = vi_dot_pairs(vi_splat(pair), places << SILK_SUBPIXEL_BITS);
   }
}

/* Whole pixels change the function by multiples of 256, so dividing by that, rounding down, keeps
 * every sign. Clamping keeps it too, as no tile's steps add up to the limit. */
SILK_INLINE void
load_edge64(const struct silk_active_draw *draw, const struct silk_prim_setup *prims, unsigned lane,
            int from, int to, struct edge *e)
{
   const int32_t x = prims->x[from][lane], y = prims->y[from][lane];
   const int32_t a = y - prims->y[to][lane], b = prims->x[to][lane] - x;
   const int32_t reach = (__builtin_abs(a) + __builtin_abs(b)) * draw->pattern->sample_radius_sub;
   const int64_t c = (int64_t)a * (prims->x0[lane] * SILK_SUBPIXELS - x) +
                     (int64_t)b * (prims->y0[lane] * SILK_SUBPIXELS - y) -
                     SILK_EDGE_EXCLUDES(a, b, draw->state->raster.bottom_edge_rule);
   e->a = e->step_x = a;
   e->b = e->step_y = b;
   e->c = (int32_t)SILK_MAX(SILK_MIN(c >> SILK_SUBPIXEL_BITS, 1 << 30), -(1 << 30));
   e->fraction = (int32_t)(c & (SILK_SUBPIXELS - 1));
   e->shift = SILK_SUBPIXEL_BITS;
   e->high = (e->fraction + reach) >> SILK_SUBPIXEL_BITS;
   e->low = (e->fraction - reach) >> SILK_SUBPIXEL_BITS;
   silk_foreach_part (p)
      e->pixel[p] = a * SILK_PIXEL_X(block_lanes(p)) + b * SILK_PIXEL_Y(block_lanes(p));
}

/* The pixels of the block at x, y that lie in `box`. */
SILK_INLINE unsigned
pixels_in_box(struct silk_rect box, int x, int y)
{
   static const uint16_t left_of[5] = {0x0000, 0x0505, 0x0f0f, 0x5f5f, 0xffff};
   static const uint16_t above[5] = {0x0000, 0x0033, 0x00ff, 0x33ff, 0xffff};
   return left_of[SILK_MIN(box.x1 - x, 4)] & ~left_of[SILK_MAX(box.x0 - x, 0)] &
          above[SILK_MIN(box.y1 - y, 4)] & ~above[SILK_MAX(box.y0 - y, 0)];
}

SILK_INLINE struct silk_rect
box_of(const struct silk_prim_setup *prims, unsigned lane)
{
   return (struct silk_rect){prims->x0[lane], prims->y0[lane], prims->x1[lane], prims->y1[lane]};
}

/* Only visible primitives get a set-up in the list. */
SILK_INLINE unsigned
setup_of(const struct silk_prim_setup *prims, unsigned first_setup, unsigned lane)
{
   return first_setup + silk_count_bits(prims->visible & ((1u << lane) - 1));
}
