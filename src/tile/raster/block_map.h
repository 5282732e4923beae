/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: how a primitive lies over the tile's aligned blocks. */
#pragma once

#include "tile/raster/edges.h"

#define ROW_BLOCKS (SILK_TILE_SIZE / 4)

/* Sets of blocks, by a primitive's edges alone. */
struct block_map {
   uint64_t touched, filled;
};

/* Each edge at each touched block's first pixel. Rows are mapped in pairs, so some are spare. */
struct block_corners {
   alignas(64) int32_t of[4][SILK_TILE_BLOCKS + 2 * ROW_BLOCKS];
};

/* The blocks from `first` up to `end`, in columns and rows. */
SILK_INLINE uint64_t
blocks_between(int first_x, int first_y, int end_x, int end_y)
{
   const uint64_t columns = (((1u << end_x) - 1) & -(1u << first_x)) * 0x0101010101010101;
   return first_y < end_y ? columns & UINT64_MAX << ROW_BLOCKS * first_y &
                               UINT64_MAX >> ROW_BLOCKS * (ROW_BLOCKS - end_y)
                          : 0;
}

SILK_INLINE unsigned
pixels_of_block_in_box(struct silk_rect box, unsigned block)
{
   return pixels_in_box(box, 4 * (int)(block % ROW_BLOCKS), 4 * (int)(block / ROW_BLOCKS));
}

/* An edge over two rows of blocks. */
struct edge_over_blocks {
   vi corners[SILK_PARTS];
   vi down;      /* to the next two rows */
   vi high, low; /* from a block's first pixel to the extremes among its samples */
};

/* An edge's change over x and y pixels. `pair` is NULL unless the primitive is `edge32`. */
SILK_INLINE vi
edge_change(const struct edge *e, const int32_t *pair, vi x, vi y)
{
   return pair ? vi_dot_pairs(vi_splat(*pair), vi_pair(x * SILK_SUBPIXELS, y * SILK_SUBPIXELS))
               : x * e->step_x + y * e->step_y;
}

SILK_INLINE struct edge_over_blocks
lay_over_blocks(const struct edge *e, const int32_t *pair, struct mode mode, vi x0, vi y0)
{
   const vi zero = {0}, across = edge_change(e, pair, zero + 3, zero),
            along = edge_change(e, pair, zero, zero + 3);
   struct edge_over_blocks out = {
      .down = edge_change(e, pair, zero, zero + 8),
      .high = vi_max(across, zero) + vi_max(along, zero) + (mode.single_sample ? 0 : e->high),
      .low = vi_min(across, zero) + vi_min(along, zero) + (mode.single_sample ? 0 : e->low),
   };
   silk_foreach_part (p)
      out.corners[p] = e->c + edge_change(e, pair, 4 * (block_lanes(p) & (ROW_BLOCKS - 1)) - x0,
                                          4 * (block_lanes(p) >> 3) - (y0 & 3));
   return out;
}

/* Loads a primitive's edges, and maps them. */
SILK_INLINE struct block_map
map_blocks(const struct silk_active_draw *draw, const struct silk_prim_setup *prims, unsigned lane,
           struct mode mode, bool is_edge32, struct edge e[4], struct block_corners *corners)
{
   const struct silk_rect box = box_of(prims, lane);
   struct edge_over_blocks over[4];
   silk_unrolled (k, mode.edges) {
      if (is_edge32)
         load_edge32(prims, lane, k, &e[k]);
      else
         load_edge64(draw, prims, lane, k, (k + 1) % mode.edges, &e[k]);
      over[k] = lay_over_blocks(&e[k], is_edge32 ? &prims->pairs[k][lane] : NULL, mode,
                                vi_splat(prims->x0[lane]), vi_splat(prims->y0[lane]));
   }

   const unsigned end = ((unsigned)box.y1 + 3) / 4 * ROW_BLOCKS;
   unsigned first = (unsigned)box.y0 / 4 * ROW_BLOCKS;
   uint64_t outside = 0, crossed = 0;
   do {
      unsigned outside_here = 0, crossed_here = 0;
      silk_foreach_part (p) {
         vi highs = {0}, lows = {0};
         silk_unrolled (k, mode.edges) {
            vi_store(&corners->of[k][first], p, over[k].corners[p]);
            highs |= over[k].corners[p] + over[k].high;
            lows |= over[k].corners[p] + over[k].low;
            over[k].corners[p] += over[k].down;
         }
         outside_here |= vi_bits(highs, p);
         crossed_here |= vi_bits(lows, p);
      }
      outside |= (uint64_t)outside_here << first;
      crossed |= (uint64_t)crossed_here << first;
   } while ((first += 2 * ROW_BLOCKS) < end);

   const uint64_t columns =
      ((1u << (((unsigned)box.x1 + 3) / 4)) - (1u << (unsigned)box.x0 / 4)) * 0x0101010101010101;
   const uint64_t touched = columns & UINT64_MAX << (unsigned)box.y0 / 4 * ROW_BLOCKS &
                            UINT64_MAX >> (SILK_TILE_BLOCKS - end) & ~outside;
   return (struct block_map){touched, touched & ~crossed};
}
