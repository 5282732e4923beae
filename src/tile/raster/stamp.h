/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: exact coverage from fixed-point edge functions.
 *
 * A stamp's 4x4 pixels are classified at once as outside, inside or on an edge. Only a pixel on an
 * edge looks at its samples, and then at all of them at once. With a rate map, a pixel outside the
 * map is inside or outside as its centre is. */

#pragma once

#include "tile/common/fragment.h"
#include "tile/raster/prim_setup.h"

/* A sample is inside if c + step_x * x + step_y * y + sample[s] >= 0 at its pixel x, y. */
struct edge {
   int32_t c, step_x, step_y;
   int32_t a, b, fraction, shift; /* sample[s] is (fraction + a * x_sub + b * y_sub) >> shift */
   int32_t low, high;             /* bounds of `sample` */
   vi pixel[SILK_PARTS];          /* the steps from a stamp's first pixel to each of its pixels */
   vi sample[SILK_PARTS];
};

/* What holds for a whole draw. As constants, these take their tests out of the loops. */
struct mode {
   int edges;
   bool general;       /* a stipple or a pattern that varies may be in use */
   bool single_sample; /* the pattern is one central sample */
   bool rate_map;      /* one may be in use */
};

/* The end of the list, and what every fragment needs, kept in registers. */
struct emitter {
   struct silk_fragment *out;
   unsigned setup; /* its upper half has flags for `pixel` */
   unsigned enabled;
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

SILK_INLINE void
put_fragment(const struct emitter *to, unsigned pixel, unsigned cover)
{
   put_words(to, pixel, cover * 0x10001);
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
load_edge32(const struct silk_pattern *pattern, const struct silk_prim_setup *prims, unsigned lane,
            int k, struct edge *e)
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
      e->sample[p] = vi_dot_pairs(vi_splat(pair), vi_load(pattern->xy_pairs, p));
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
   silk_foreach_part (p) {
      e->pixel[p] = a * SILK_PIXEL_X(block_lanes(p)) + b * SILK_PIXEL_Y(block_lanes(p));
      e->sample[p] = sample_offsets(e, draw->pattern, p);
   }
}

/* The pixels of the stamp at x, y that lie in `box`. */
SILK_INLINE unsigned
pixels_in_box(struct silk_rect box, int x, int y)
{
   static const uint16_t left_of[5] = {0x0000, 0x0505, 0x0f0f, 0x5f5f, 0xffff};
   static const uint16_t above[5] = {0x0000, 0x0033, 0x00ff, 0x33ff, 0xffff};
   return left_of[SILK_MIN(box.x1 - x, 4)] & ~left_of[SILK_MAX(box.x0 - x, 0)] &
          above[SILK_MIN(box.y1 - y, 4)] & ~above[SILK_MAX(box.y0 - y, 0)];
}

/* The pattern is as large as a tile, so it has the tile's coordinates. */
static unsigned
stippled_pixels(const uint32_t *rows, int x, int y)
{
   unsigned pixels = 0;
   for (unsigned i = 0; i < 16; i++)
      pixels |= (rows[(y + SILK_PIXEL_Y(i)) % 32] >> (31 - (x + SILK_PIXEL_X(i)) % 32) & 1) << i;
   return pixels;
}

/* A stamp's pixels: those that a primitive may touch, and those of them that it may not fill. */
struct stamp {
   int x, y;
   unsigned pixels, crossed;
   alignas(64) int32_t at[4][16];
};

/* `corner` has each edge's value at the stamp's first pixel. */
SILK_INLINE void
classify(const struct silk_active_draw *draw, const struct edge *e, struct mode mode,
         const int32_t corner[4], bool finds_whole, struct stamp *stamp)
{
   unsigned outside = 0, center_outside = 0, crossed = 0;
   silk_foreach_part (p) {
      vi highs = {0}, centers = {0}, lows = {0};
      silk_unrolled (k, mode.edges) {
         const vi value = e[k].pixel[p] + corner[k];
         if (!mode.single_sample)
            vi_store(stamp->at[k], p, value);
         highs |= value + e[k].high;
         centers |= value;
         lows |= value + e[k].low;
      }
      outside |= vi_bits(highs, p);
      center_outside |= vi_bits(centers, p);
      crossed |= vi_bits(lows, p);
   }

   const unsigned sampled = mode.single_sample ? 0
                            : mode.rate_map && draw->rate_map
                               ? silk_sampled_pixels(draw->rate_map, stamp->x, stamp->y)
                               : ~0u;
   stamp->pixels &= ~((outside & sampled) | (center_outside & ~sampled));
   if (mode.general && mode.edges == 3 && draw->state->raster.polygon_stipple)
      stamp->pixels &= stippled_pixels(draw->state->raster.polygon_stipple, stamp->x, stamp->y);
   stamp->crossed = stamp->pixels & sampled & (finds_whole ? crossed : 0xffff);
}

/* Appends a fragment for each pixel that has a sample inside. */
SILK_INLINE void
cover_pixels(const struct silk_active_draw *draw, const struct edge *e, struct mode mode,
             const struct stamp *stamp, struct emitter *to)
{
#define ROW(lane) (SILK_PIXEL_Y(lane) * SILK_TILE_SIZE + SILK_PIXEL_X(lane))
#define QUAD(q)   ROW(q), ROW(q + 1), ROW(q + 2), ROW(q + 3)
   static const uint8_t lane_offsets[16] = {QUAD(0), QUAD(4), QUAD(8), QUAD(12)};
#undef QUAD
#undef ROW
   const uint16_t *pixel_at = &silk_pixel_at[stamp->y * SILK_TILE_SIZE + stamp->x];
   const bool varies = mode.general && draw->pattern->pixel_mask;

   if (mode.single_sample || mode.rate_map) {
      silk_foreach_bit (i, stamp->pixels & ~stamp->crossed) {
         put_fragment(to, pixel_at[lane_offsets[i]], to->enabled);
         to->out++;
      }
   }
   silk_foreach_bit (i, mode.single_sample ? 0
                        : mode.rate_map    ? stamp->pixels & stamp->crossed
                                           : stamp->pixels) {
      const unsigned pixel = pixel_at[lane_offsets[i]];
      unsigned outside = 0;
      silk_foreach_part (p) {
         vi signs = {0};
         silk_unrolled (k, mode.edges)
            signs |= (varies ? sample_offsets(&e[k], draw->pattern + pixel, p) : e[k].sample[p]) +
                     stamp->at[k][i];
         outside |= vi_bits(signs, p);
      }
      const unsigned cover = to->enabled & ~outside;
      put_fragment(to, pixel, cover);
      to->out += cover != 0;
   }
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
