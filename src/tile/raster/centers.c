/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/raster/centers.h"

#include "tile/raster/block_map.h"
#include "tile/zs/centers.h"
#include "tile/zs/hiz.h"
#include "tile/zs/tests.h"

enum block_test {
   NO_TEST,
   DEPTH,
   NEAREST, /* the least or the greatest depth is kept, and nothing depends on which fragment had it
             */
   STENCIL, /* and any other */
};

/* One primitive, and what holds for all its blocks. */
struct scan {
   enum block_test test;
   struct silk_depth_centers depth;
   struct silk_stencil_rule rule;
   uint32_t *stencils;
   bool is_clipped;
   struct silk_rect box;
};

/* With no edges, the blocks are filled. */
SILK_INLINE void
cover_blocks(const struct scan *s, const struct edge *e, int edges,
             const struct block_corners *corners, uint64_t blocks, struct emitter *to)
{
   for (; blocks; blocks &= blocks - 1) {
      const size_t block = __builtin_ctzll(blocks);
      vi outside[SILK_PARTS] = {0};
      unsigned passed = 0xffff;
      silk_foreach_part (p) {
         silk_unrolled (k, edges)
            outside[p] |= e[k].pixel[p] + corners->of[k][block];
      }
      if (edges && __builtin_expect(s->is_clipped, false)) {
         const unsigned allowed = pixels_of_block_in_box(s->box, block);
         silk_foreach_part (p)
            outside[p] |= vi_signs(~allowed, p);
      }
      silk_foreach_part (p)
         passed &= edges ? ~vi_bits(outside[p], p) : ~0u;

      if (s->test == NEAREST) {
         silk_keep_nearest_centers(s->depth, block, edges ? outside : NULL);
         continue;
      }
      if (s->test == DEPTH)
         passed = silk_depth_centers_block(s->depth, block, outside);
      else if (s->test == STENCIL)
         passed = silk_stencil_centers_block(&s->rule, s->stencils, s->depth, block, passed);
      put_words(to, SILK_BLOCK | 16 * block, passed);
      to->out += passed != 0;
   }
}

SILK_INLINE void
scan_lanes(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
           struct silk_tile_buffers *buffers, struct silk_hiz *hiz, struct silk_fragment_list *list,
           const struct silk_prim_setup *prims, unsigned lanes, int edges, enum block_test test)
{
   const struct silk_zs_state *zs = &draw->state->zs;
   const struct mode mode = {edges, .single_sample = true};
   const unsigned idle = hiz->known & zs->idle;
   struct emitter to = {.out = &list->fragments[list->fragment_count]};
   struct scan s = {test, silk_begin_depth_centers(ctx, draw, buffers),
                    .stencils = buffers->tiles[SILK_STENCIL].pixel[0],
                    .is_clipped = prims->is_clipped};
   if (test == STENCIL && !zs->early.depth)
      s.depth.depths = NULL;

   silk_foreach_bit (lane, lanes) {
      to.setup = setup_of(prims, list->setup_count, lane);
      const struct silk_setup *setup = &list->setups[to.setup];
      silk_aim_depth_centers(&s.depth, setup);
      s.box = box_of(prims, lane);
      if (test == STENCIL)
         s.rule = zs->stencil_rules[!setup->front];

      struct edge e[4];
      struct block_corners corners;
      uint64_t blocks;
      if (prims->edge32 >> lane & 1) {
         blocks = map_blocks(draw, prims, lane, mode, true, e, &corners).touched;
      } else {
         uint64_t busy = UINT64_MAX;
         silk_foreach_bit (bit, idle)
            busy &= ~silk_find_blocks_beyond(ctx, hiz, setup, 1u << bit);
         const struct block_map map = map_blocks(draw, prims, lane, mode, false, e, &corners);
         const uint64_t filled = s.is_clipped ? 0 : map.filled & busy;
         cover_blocks(&s, NULL, 0, NULL, filled, &to);
         blocks = map.touched & busy & ~filled;
         hiz->work += 4 * __builtin_popcountll(filled);
      }
      cover_blocks(&s, e, edges, &corners, blocks, &to);
      hiz->work += 2 * __builtin_popcountll(blocks);
   }
   list->fragment_count = to.out - list->fragments;
}

/* Each is a function of its own, so that its loops have all the registers. */
#define DEFINE_SCANNER(name, edges, test)                                                          \
   __attribute__((noinline)) static void name(const struct silk_tile_ctx *ctx,                     \
                                              const struct silk_active_draw *draw,                 \
                                              struct silk_tile_buffers *buffers,                   \
                                              struct silk_hiz *hiz,                                \
                                              struct silk_fragment_list *list,                     \
                                              const struct silk_prim_setup *prims, unsigned lanes) \
   {                                                                                               \
      scan_lanes(ctx, draw, buffers, hiz, list, prims, lanes, edges, test);                        \
   }

DEFINE_SCANNER(untested_triangles, 3, NO_TEST)
DEFINE_SCANNER(depth_triangles, 3, DEPTH)
DEFINE_SCANNER(nearest_triangles, 3, NEAREST)
DEFINE_SCANNER(stencil_triangles, 3, STENCIL)
DEFINE_SCANNER(untested_parallelograms, 4, NO_TEST)
DEFINE_SCANNER(depth_parallelograms, 4, DEPTH)
DEFINE_SCANNER(stencil_parallelograms, 4, STENCIL)

static enum block_test
choose_test(const struct silk_active_draw *draw, bool are_accepted)
{
   if (!draw->early || are_accepted)
      return NO_TEST;
   if (draw->early->are_stencil_centers)
      return STENCIL;
   const unsigned written = draw->state->zs.written;
   return (written == SILK_LESS || written == SILK_GREATER) && !draw->state->zs.early.counts &&
                !draw->state->shading.shader
             ? NEAREST
             : DEPTH;
}

void
silk_scan_centers(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                  struct silk_tile_buffers *buffers, struct silk_hiz *hiz,
                  struct silk_fragment_list *list, const struct silk_prim_setup *prims,
                  unsigned lanes)
{
   static __typeof__(silk_scan_centers) *const scanners[][2] = {
      [NO_TEST] = {untested_triangles, untested_parallelograms},
      [DEPTH] = {depth_triangles, depth_parallelograms},
      [NEAREST] = {nearest_triangles, depth_parallelograms},
      [STENCIL] = {stencil_triangles, stencil_parallelograms},
   };
   silk_test_fragments(ctx, draw, buffers, list);
   scanners[choose_test(draw, !(lanes & ~prims->accepted))][prims->edges - 3](ctx, draw, buffers,
                                                                              hiz, list, prims,
                                                                              lanes);
   for (unsigned i = list->tested; draw->state->zs.early.counts && i < list->fragment_count; i++)
      ctx->tally->samples_passed += silk_count_bits(list->fragments[i].mask);
   list->tested = list->fragment_count =
      draw->state->shading.shader ? list->fragment_count : list->tested;
}
