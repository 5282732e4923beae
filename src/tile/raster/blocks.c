/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/raster/blocks.h"

#include "tile/raster/block_map.h"
#include "tile/zs/backdrop.h"
#include "tile/zs/hiz.h"
#include "tile/zs/tests.h"

/* One primitive, and what holds for all its blocks. */
struct scan {
   const struct silk_tile_ctx *ctx;
   const struct silk_active_draw *draw;
   struct silk_tile_buffers *buffers;
   struct silk_fragment_list *list;
   const struct silk_prim_setup *prims;
   unsigned lane;
   bool has_tests, tests_blocks;
   uint64_t less, greater; /* the blocks in which every sample's depth has that outcome */
   struct silk_backdrop backdrop;
};

/* Tests a block's `whole` pixels and lists them as one fragment. */
SILK_INLINE struct silk_block_result
cover_block(const struct scan *s, unsigned number, unsigned whole, unsigned partial,
            struct emitter *to)
{
   const struct silk_active_draw *draw = s->draw;
   const struct silk_tests *early = &draw->state->zs.early;
   struct silk_block block = {&s->list->setups[to->setup], number, whole, .partial = partial};
   struct silk_block_result result = {whole, partial, 0};
   if (s->has_tests && !(s->backdrop.is_beaten &&
                         silk_test_against_backdrop(s->backdrop, &s->buffers->tiles[SILK_DEPTH],
                                                    early->writes_depth, block, &result))) {
      block.outcome =
         (s->less >> number & 1) * SILK_LESS | (s->greater >> number & 1) * SILK_GREATER;
      result = draw->early->block(s->ctx, draw, s->buffers, early, &block);
   }
   put_words(to, SILK_BLOCK | 16 * number, result.passed | result.undecided << 16);
   to->out += result.passed != 0;
   result.known = s->has_tests && draw->early->takes_known ? result.known : 0;
   return result;
}

static struct silk_fragment *
cover_filled_blocks(const struct scan *s, uint64_t blocks, struct emitter to)
{
   struct silk_blocks_result result = {s->has_tests ? 0 : blocks, s->has_tests ? blocks : 0};
   if (s->has_tests && s->draw->early->filled && (blocks & (blocks - 1)))
      result =
         s->draw->early->filled(s->ctx, s->draw, s->buffers, &s->list->setups[to.setup], blocks);
   for (uint64_t left = result.passed; left; left &= left - 1, to.out++)
      put_words(&to, SILK_BLOCK | 16 * __builtin_ctzll(left), 0xffff);
   for (uint64_t left = result.undecided; left; left &= left - 1) {
      const unsigned block = __builtin_ctzll(left);
      const struct silk_block_result left_over = cover_block(s, block, 0xffff, 0, &to);
      silk_foreach_bit (i, left_over.undecided) {
         put_fragment(&to, left_over.known | (16 * block + i), to.enabled);
         to.out++;
      }
   }
   return to.out;
}

SILK_INLINE struct silk_fragment *
scan_blocks(const struct scan *s, struct mode mode, struct emitter to)
{
   const struct silk_active_draw *draw = s->draw;
   const struct silk_rect box = box_of(s->prims, s->lane);
   struct edge e[4];
   struct block_corners corners;
   const struct block_map map = s->prims->edge32 >> s->lane & 1
                                   ? map_blocks(draw, s->prims, s->lane, mode, true, e, &corners)
                                   : map_blocks(draw, s->prims, s->lane, mode, false, e, &corners);

   const unsigned idle = draw->state->zs.idle;
   const uint64_t touched =
      map.touched & ~(idle & SILK_LESS ? s->less : 0) & ~(idle & SILK_GREATER ? s->greater : 0);
   const uint64_t filled =
      s->tests_blocks && !draw->state->raster.polygon_stipple
         ? touched & map.filled &
              blocks_between((box.x0 + 3) / 4, (box.y0 + 3) / 4, box.x1 / 4, box.y1 / 4)
         : 0;
   struct stamp stamp;
   for (uint64_t left = touched & ~filled; left; left &= left - 1) {
      const int block = __builtin_ctzll(left);
      int32_t corner[4] = {0};
      silk_unrolled (k, mode.edges)
         corner[k] = corners.of[k][block];
      stamp.x = 4 * (block % ROW_BLOCKS);
      stamp.y = 4 * (block / ROW_BLOCKS);
      stamp.pixels =
         s->prims->is_clipped || mode.rate_map ? pixels_in_box(box, stamp.x, stamp.y) : 0xffff;
      classify(draw, e, mode, corner, true, &stamp);
      struct silk_block_result result = {.undecided = stamp.pixels};
      if (s->tests_blocks && stamp.pixels)
         result = cover_block(s, block, stamp.pixels & ~stamp.crossed, stamp.crossed, &to);
      stamp.pixels = result.undecided;
      struct emitter marking = {to.out, to.setup | result.known << 16, to.enabled};
      cover_pixels(draw, e, mode, &stamp, &marking);
      to.out = marking.out;
   }
   return filled ? cover_filled_blocks(s, filled, to) : to.out;
}

/* A block is tested at once, so everything before it must have been. */
void
silk_raster_blocks(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                   struct silk_tile_buffers *buffers, struct silk_hiz *hiz,
                   struct silk_fragment_list *list, const struct silk_prim_setup *prims,
                   unsigned lane)
{
   const bool is_accepted = prims->accepted >> lane & 1;
   if (!is_accepted)
      silk_test_fragments(ctx, draw, buffers, list);
   const struct emitter to = {&list->fragments[list->fragment_count],
                              setup_of(prims, list->setup_count, lane),
                              draw->state->raster.sample_mask};
   const struct silk_zs_state *zs = &draw->state->zs;
   const struct silk_setup *setup = &list->setups[to.setup];
   const unsigned foreseen = is_accepted ? 0 : hiz->known & (zs->idle | zs->foreseen);
   struct scan s = {
      ctx,
      draw,
      buffers,
      list,
      prims,
      lane,
      .has_tests = draw->early && !is_accepted,
      .tests_blocks = ctx->blocks && to.enabled == ctx->all_samples,
      .less = foreseen & SILK_LESS ? silk_find_blocks_beyond(ctx, hiz, setup, SILK_LESS) : 0,
      .greater =
         foreseen & SILK_GREATER ? silk_find_blocks_beyond(ctx, hiz, setup, SILK_GREATER) : 0,
   };
   if (s.has_tests && draw->early->filled && zs->keeps_planes && draw->pattern->count > 1 &&
       !zs->early.counts)
      s.backdrop = silk_find_backdrop(ctx, &buffers->tiles[SILK_DEPTH], zs->early.depth_func,
                                      setup->plane, box_of(prims, lane));

   struct silk_fragment *end;
   if (prims->edges == 4)
      end = scan_blocks(&s, (struct mode){4, .general = true}, to);
   else if (draw->scanner == SILK_SCAN_CENTERS || (prims->center_only >> lane & 1))
      end = scan_blocks(&s, (struct mode){3, .general = true, .single_sample = true}, to);
   else if (draw->scanner == SILK_SCAN_SAMPLES)
      end = scan_blocks(&s, (struct mode){3, .single_sample = false}, to);
   else
      end = scan_blocks(&s, (struct mode){3, .general = true, .rate_map = true}, to);

   hiz->work += 4 * (end - to.out);
   list->fragment_count = end - list->fragments;
}
