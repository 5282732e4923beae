/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/raster/blocks.h"

#include "tile/raster/stamp.h"
#include "tile/zs/hiz.h"
#include "tile/zs/lists.h"
#include "tile/zs/tests.h"

enum block_test { NO_TEST, DEPTH_CENTERS, ANY_TEST };

/* Tests a block's inside pixels and lists them as one fragment, which leaves the others. */
SILK_INLINE void
cover_block(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            struct silk_tile_buffers *buffers, struct silk_fragment_list *list, struct stamp *stamp,
            enum block_test test, struct emitter *to)
{
   const unsigned first = silk_pixel_at[stamp->y * SILK_TILE_SIZE + stamp->x];
   struct silk_setup *setup = &list->setups[to->setup];
   struct silk_block_result result = {stamp->pixels & ~stamp->crossed, stamp->crossed};
   if (test == DEPTH_CENTERS)
      result.passed = silk_depth_centers_block(silk_begin_depth_centers(ctx, draw, buffers, setup),
                                               first / 16, result.passed);
   else if (test == ANY_TEST)
      result = draw->early->block(ctx, draw, buffers, &draw->state->zs.early,
                                  &(struct silk_block){setup, first / 16, result.passed,
                                                       stamp->crossed, NULL});
   *to->out =
      (struct silk_fragment){to->setup, SILK_BLOCK | first, result.passed, result.undecided};
   to->out += result.passed != 0;
   stamp->pixels = result.undecided;
}

/* The same for a set of blocks that are wholly inside, under no test or DEPTH_CENTERS. */
static struct silk_fragment *
cover_whole_blocks(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                   struct silk_tile_buffers *buffers, const struct silk_setup *setup,
                   uint64_t blocks, enum block_test test, struct emitter to)
{
   const struct silk_depth_centers depth = silk_begin_depth_centers(ctx, draw, buffers, setup);
   for (; blocks; blocks &= blocks - 1) {
      const unsigned block = __builtin_ctzll(blocks);
      const unsigned passed =
         test == NO_TEST ? 0xffff : silk_depth_centers_block(depth, block, 0xffff);
      put_words(&to, SILK_BLOCK | 16 * block, passed);
      to.out += passed != 0;
   }
   return to.out;
}

/* Sets of the blocks in one of the tile's rows. */
struct block_row {
   unsigned touched, filled;
};

SILK_INLINE struct block_row
classify_row(const struct edge *e, struct mode mode, struct silk_rect box, int y)
{
   unsigned outside = 0, crossed = 0;
   silk_unrolled (p, (SILK_TILE_SIZE / 4 + SILK_LANES - 1) / SILK_LANES) {
      const vi dx = (4 * block_lanes(p) & (SILK_TILE_SIZE - 1)) - box.x0;
      vi highs = {0}, lows = {0};
      silk_unrolled (k, mode.edges) {
         const int32_t rises = 3 * (SILK_MAX(e[k].step_x, 0) + SILK_MAX(e[k].step_y, 0)),
                       falls = 3 * (e[k].step_x + e[k].step_y) - rises;
         const vi corner = dx * e[k].step_x + (e[k].c + e[k].step_y * (y - box.y0));
         highs |= corner + (rises + e[k].high);
         lows |= corner + (falls + e[k].low);
      }
      outside |= vi_bits(highs, p);
      crossed |= vi_bits(lows, p);
   }
   return (struct block_row){~outside & ((2u << (box.x1 - 1) / 4) - (1u << box.x0 / 4)), ~crossed};
}

SILK_INLINE void
scan_blocks(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            struct silk_tile_buffers *buffers, struct silk_fragment_list *list,
            const struct silk_prim_setup *prims, unsigned lane, uint64_t idle_blocks,
            struct mode mode, struct emitter *to)
{
   struct edge e[4];
   silk_unrolled (k, mode.edges) {
      if (prims->edge32 >> lane & 1)
         load_edge32(draw->pattern, prims, lane, k, &e[k]);
      else
         load_edge64(draw, prims, lane, k, (k + 1) % mode.edges, &e[k]);
   }

   const bool tests_blocks = ctx->blocks && to->enabled == ctx->all_samples;
   const enum block_test test = !draw->early || (prims->accepted >> lane & 1) ? NO_TEST
                                : draw->early->are_depth_centers              ? DEPTH_CENTERS
                                                                              : ANY_TEST;
   const bool fills_blocks = tests_blocks && !draw->state->raster.polygon_stipple;
   const struct silk_rect box = box_of(prims, lane);
   const unsigned whole_columns =
      fills_blocks && test != ANY_TEST ? ((1u << box.x1 / 4) - 1) & -(1u << (box.x0 + 3) / 4) : 0;
   uint64_t whole_blocks = 0;
   struct stamp stamp;
   for (stamp.y = box.y0 & ~3; stamp.y < box.y1; stamp.y += 4) {
      struct block_row row = classify_row(e, mode, box, stamp.y);
      row.touched &= ~(idle_blocks >> 2 * stamp.y);
      const unsigned whole =
         stamp.y >= box.y0 && stamp.y + 4 <= box.y1 ? row.touched & row.filled & whole_columns : 0;
      whole_blocks |= (uint64_t)whole << 2 * stamp.y;
      silk_foreach_bit (column, row.touched & ~whole) {
         stamp.x = 4 * (int)column;
         stamp.pixels = pixels_in_box(box, stamp.x, stamp.y);
         if (fills_blocks && (row.filled >> column & 1)) {
            stamp.crossed = 0;
            cover_block(ctx, draw, buffers, list, &stamp, test, to);
            silk_foreach_bit (i, stamp.pixels) {
               put_fragment(to, silk_pixel_at[stamp.y * SILK_TILE_SIZE + stamp.x] + i, to->enabled);
               to->out++;
            }
            continue;
         }

         classify(draw, e, mode, stamp.x - box.x0, stamp.y - box.y0, true, &stamp);
         if (tests_blocks && stamp.pixels)
            cover_block(ctx, draw, buffers, list, &stamp, test, to);
         cover_pixels(draw, e, mode, &stamp, to);
      }
   }
   if (whole_blocks)
      to->out =
         cover_whole_blocks(ctx, draw, buffers, &list->setups[to->setup], whole_blocks, test, *to);
}

/* A block is tested at once, so everything before it must have been. */
void
silk_raster_blocks(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                   struct silk_tile_buffers *buffers, struct silk_hiz *hiz,
                   struct silk_fragment_list *list, const struct silk_prim_setup *prims,
                   unsigned lane)
{
   if (!(prims->accepted >> lane & 1))
      silk_test_fragments(ctx, draw, buffers, list);
   struct emitter to = {&list->fragments[list->fragment_count],
                        setup_of(prims, list->setup_count, lane), draw->state->raster.sample_mask};
   const bool single_sample =
      draw->scanner == SILK_SCAN_CENTERS || (prims->center_only >> lane & 1);
   const unsigned outcomes = hiz->known & draw->state->zs.idle;
   const uint64_t idle =
      outcomes ? silk_find_idle_blocks(ctx, hiz, &list->setups[to.setup], outcomes) : 0;
   struct silk_fragment *first = to.out;
   if (prims->edges == 4)
      scan_blocks(ctx, draw, buffers, list, prims, lane, idle, (struct mode){4, .general = true},
                  &to);
   else if (single_sample)
      scan_blocks(ctx, draw, buffers, list, prims, lane, idle,
                  (struct mode){3, .general = true, .single_sample = true}, &to);
   else if (draw->scanner == SILK_SCAN_SAMPLES)
      scan_blocks(ctx, draw, buffers, list, prims, lane, idle,
                  (struct mode){3, .single_sample = false}, &to);
   else
      scan_blocks(ctx, draw, buffers, list, prims, lane, idle,
                  (struct mode){3, .general = true, .rate_map = true}, &to);

   hiz->work += 4 * (to.out - first);
   if (draw->state->zs.early.counts && draw->early->are_depth_centers) {
      for (const struct silk_fragment *f = first; f != to.out; f++)
         ctx->tally->samples_passed += f->pixel & SILK_BLOCK ? silk_count_bits(f->mask) : 0;
   }
   list->fragment_count = to.out - list->fragments;
}
