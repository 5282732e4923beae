/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: covers a large primitive in aligned blocks, which are tested whole where they can be. */
#include "tile/samples.h"
#include "tile/stamp.h"

enum block_test { NO_TEST, NEARER_CENTERS, ANY_TEST };

SILK_INLINE enum block_test
choose_block_test(const struct silk_tile_worker *w, bool is_in_front)
{
   const struct silk_tests *early = &w->draw->state->early;
   if (is_in_front || !(early->depth || early->stencil || early->counts || w->has_tables))
      return NO_TEST;
   return w->all_samples == 1 && silk_tests_are_only_less(early) ? NEARER_CENTERS : ANY_TEST;
}

/* A target with one sample has neither expanded pixels nor planes. */
SILK_INLINE unsigned
test_centers(struct silk_tile_worker *w, const struct silk_setup *setup, unsigned block,
             unsigned pixels)
{
   const struct silk_tests *early = &w->draw->state->early;
   uint32_t *depths = &w->tiles[SILK_DEPTH].pixel[0][(size_t)16 * block];
   vi fresh[SILK_PARTS], old[SILK_PARTS], nearest[SILK_PARTS];
   silk_foreach_part (p) {
      fresh[p] = silk_quantize(w->target->depth_format,
                               SILK_PLANE_DEPTH(setup->plane,
                                                silk_block_dz(w, setup->plane, block, p), 0.0f),
                               setup->z_min, setup->z_max);
      old[p] = vi_load(depths, p);
   }
   const unsigned passed =
      silk_keep_less(fresh, old, vi_splat(early->depth_func == PIPE_FUNC_LEQUAL), pixels, nearest);
   silk_foreach_part (p) {
      if (early->writes_depth)
         vi_store(depths, p, nearest[p]);
   }
   return passed;
}

/* Tests a block's inside pixels and lists them as one fragment, which leaves the others. */
SILK_INLINE void
cover_block(struct silk_tile_worker *w, struct stamp *stamp, enum block_test test,
            struct emitter *to)
{
   const unsigned first = w->pixel_at[stamp->y * SILK_TILE_SIZE + stamp->x];
   struct silk_setup *setup = &w->setups[to->setup];
   struct silk_block_result result = {stamp->pixels & ~stamp->crossed, stamp->crossed};
   if (test == NEARER_CENTERS)
      result.passed = test_centers(w, setup, first / 16, result.passed);
   else if (test == ANY_TEST)
      result = silk_test_block(w, &w->draw->state->early, setup, first / 16, result.passed,
                               stamp->crossed, NULL);
   *to->out =
      (struct silk_fragment){to->setup, SILK_BLOCK | first, result.passed, result.undecided};
   to->out += result.passed != 0;
   stamp->pixels = result.undecided;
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
scan_blocks(struct silk_tile_worker *w, const struct silk_prim_setup *prims, unsigned lane,
            struct mode mode, struct emitter *to)
{
   struct edge e[4];
   silk_unrolled (k, mode.edges) {
      if (prims->edge32 >> lane & 1)
         load_edge32(w->pattern, prims, lane, k, &e[k]);
      else
         load_edge64(w, prims, lane, k, (k + 1) % mode.edges, &e[k]);
   }

   const bool tests_blocks = w->blocks && to->enabled == w->all_samples;
   const enum block_test test = choose_block_test(w, prims->in_front >> lane & 1);
   const bool fills_blocks = tests_blocks && !w->draw->state->polygon_stipple;
   const struct silk_rect box = box_of(prims, lane);
   struct stamp stamp;
   for (stamp.y = box.y0 & ~3; stamp.y < box.y1; stamp.y += 4) {
      const struct block_row row = classify_row(e, mode, box, stamp.y);
      silk_foreach_bit (column, row.touched) {
         stamp.x = 4 * (int)column;
         stamp.pixels = pixels_in_box(box, stamp.x, stamp.y);
         if (fills_blocks && (row.filled >> column & 1)) {
            stamp.crossed = 0;
            cover_block(w, &stamp, test, to);
            silk_foreach_bit (i, stamp.pixels) {
               put_fragment(to, w->pixel_at[stamp.y * SILK_TILE_SIZE + stamp.x] + i, to->enabled);
               to->out++;
            }
            continue;
         }

         classify(w, e, mode, stamp.x - box.x0, stamp.y - box.y0, true, &stamp);
         if (tests_blocks && stamp.pixels)
            cover_block(w, &stamp, test, to);
         cover_pixels(w, e, mode, &stamp, to);
      }
   }
}

/* A block is tested at once, so everything before it must have been. */
void
silk_raster_blocks(struct silk_tile_worker *w, const struct silk_prim_setup *prims, unsigned lane)
{
   if (!(prims->in_front >> lane & 1))
      silk_test_fragments(w);
   struct emitter to = {&w->fragments[w->fragment_count],
                        w->setup_count + silk_count_bits(prims->visible & ((1u << lane) - 1)),
                        w->draw->state->sample_mask};
   const bool single_sample = w->pattern->count == 1 || (prims->dense >> lane & 1);
   if (prims->edges == 4)
      scan_blocks(w, prims, lane, (struct mode){4, .general = true}, &to);
   else if (single_sample)
      scan_blocks(w, prims, lane, (struct mode){3, .general = true, .single_sample = true}, &to);
   else if (!w->sparse && !w->pattern->pixel_mask && !w->draw->state->polygon_stipple)
      scan_blocks(w, prims, lane, (struct mode){3, .single_sample = false}, &to);
   else
      scan_blocks(w, prims, lane, (struct mode){3, .general = true, .sparse = true}, &to);

   w->depth_work += 4 * !w->draw->state->hiz_accept * (to.out - &w->fragments[w->fragment_count]);
   w->fragment_count = to.out - w->fragments;
}
