/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/raster/blocks.h"

#include "tile/raster/block_map.h"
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
   uint64_t idle_blocks;
};

/* Tests a block's `whole` pixels and lists them as one fragment. Returns those that are left, of
 * them and of the `partial` ones. */
SILK_INLINE unsigned
cover_block(const struct scan *s, unsigned block, unsigned whole, unsigned partial,
            struct emitter *to)
{
   const struct silk_active_draw *draw = s->draw;
   struct silk_setup *setup = &s->list->setups[to->setup];
   struct silk_block_result result = {whole, partial};
   if (s->has_tests)
      result = draw->early->block(s->ctx, draw, s->buffers, &draw->state->zs.early,
                                  &(struct silk_block){setup, block, whole, partial, NULL});
   put_words(to, SILK_BLOCK | 16 * block, result.passed | result.undecided << 16);
   to->out += result.passed != 0;
   return result.undecided;
}

static struct silk_fragment *
cover_filled_blocks(const struct scan *s, uint64_t blocks, struct emitter to)
{
   struct silk_blocks_result result = {s->has_tests ? 0 : blocks, s->has_tests ? blocks : 0};
   if (s->has_tests && s->draw->early->filled && (blocks & (blocks - 1)))
      result = s->draw->early->filled(s->ctx, s->draw, s->buffers, &s->list->setups[to.setup],
                                      blocks);
   for (uint64_t left = result.passed; left; left &= left - 1, to.out++)
      put_words(&to, SILK_BLOCK | 16 * __builtin_ctzll(left), 0xffff);
   for (uint64_t left = result.undecided; left; left &= left - 1) {
      const unsigned block = __builtin_ctzll(left);
      silk_foreach_bit (i, cover_block(s, block, 0xffff, 0, &to)) {
         put_fragment(&to, 16 * block + i, to.enabled);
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
   struct block_map map;
   if (s->prims->edge32 >> s->lane & 1)
      map_blocks(draw, s->prims, s->lane, mode, true, e, &map);
   else
      map_blocks(draw, s->prims, s->lane, mode, false, e, &map);

   const uint64_t touched = map.touched & ~s->idle_blocks;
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
         corner[k] = map.corners[k][block];
      stamp.x = 4 * (block % ROW_BLOCKS);
      stamp.y = 4 * (block / ROW_BLOCKS);
      stamp.pixels =
         s->prims->is_clipped || mode.rate_map ? pixels_in_box(box, stamp.x, stamp.y) : 0xffff;
      classify(draw, e, mode, corner, true, &stamp);
      if (s->tests_blocks && stamp.pixels)
         stamp.pixels = cover_block(s, block, stamp.pixels & ~stamp.crossed, stamp.crossed, &to);
      cover_pixels(draw, e, mode, &stamp, &to);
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
   const unsigned idle = hiz->known & draw->state->zs.idle;
   const struct scan s = {
      ctx,
      draw,
      buffers,
      list,
      prims,
      lane,
      .has_tests = draw->early && !is_accepted,
      .tests_blocks = ctx->blocks && to.enabled == ctx->all_samples,
      .idle_blocks = idle ? silk_find_idle_blocks(ctx, hiz, &list->setups[to.setup], idle) : 0,
   };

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
