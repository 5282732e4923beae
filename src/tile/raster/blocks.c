/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. Each step is a loop of its own over the primitive's blocks: their pixels are classified
 * as outside, inside or on an edge, then tested where bounds decide, and then listed. Only a pixel
 * on an edge looks at its samples. With a rate map, a pixel outside the map is inside or outside as
 * its centre is. */
#include "tile/raster/blocks.h"

#include "tile/raster/block_map.h"
#include "tile/raster/cover.h"
#include "tile/zs/hiz.h"
#include "tile/zs/prim_blocks.h"
#include "tile/zs/tests.h"

/* One primitive, and what holds for all its blocks. */
struct scan {
   const struct silk_tile_ctx *ctx;
   const struct silk_active_draw *draw;
   struct silk_tile_buffers *buffers;
   const struct silk_prim_setup *prims;
   unsigned lane, setup;
   bool has_tests, takes_blocks;
};

/* The pattern is as large as a tile, so it has the tile's coordinates. */
static unsigned
stippled_pixels(const uint32_t *rows, int x, int y)
{
   unsigned pixels = 0;
   for (unsigned i = 0; i < 16; i++)
      pixels |= (rows[y + SILK_PIXEL_Y(i)] >> (31 - x - SILK_PIXEL_X(i)) & 1) << i;
   return pixels;
}

/* Adds a block, unless the primitive misses it. Only a `general` draw has a stipple or a rate map.
 */
SILK_INLINE void
classify(const struct scan *s, const struct edge *e, int edges, bool general,
         const struct block_corners *corners, unsigned block, struct silk_prim_blocks *out,
         size_t *count)
{
   unsigned outside = 0, center_outside = 0, crossed = 0;
   silk_foreach_part (p) {
      vi highs = {0}, centers = {0}, lows = {0};
      silk_unrolled (k, edges) {
         const vi value = e[k].pixel[p] + corners->of[k][block];
         highs |= value + e[k].high;
         centers |= value;
         lows |= value + e[k].low;
      }
      outside |= vi_bits(highs, p);
      center_outside |= vi_bits(centers, p);
      crossed |= vi_bits(lows, p);
   }

   const int x = 4 * (int)(block % ROW_BLOCKS), y = 4 * (int)(block / ROW_BLOCKS);
   const uint32_t *stipple = general ? s->draw->state->raster.polygon_stipple : NULL;
   const unsigned sampled =
      general && s->draw->rate_map ? silk_sampled_pixels(s->draw->rate_map, x, y) : ~0u;
   unsigned pixels = 0xffff & ~((outside & sampled) | (center_outside & ~sampled));
   if (general || __builtin_expect(s->prims->is_clipped, false))
      pixels &= pixels_in_box(out->box, x, y);
   if (stipple)
      pixels &= stippled_pixels(stipple, x, y);

   crossed &= sampled;
   out->blocks[*count] = (struct silk_prim_block){block, pixels & ~crossed, pixels & crossed, 0};
   *count += pixels != 0;
}

/* Each block's whole pixels become one fragment, and each of its other pixels one that follows it.
 * That spoils a vector's worth of fragments. */
SILK_INLINE struct silk_fragment *
list_blocks(const struct scan *s, const struct silk_prim_block *first,
            const struct silk_prim_block *end, struct silk_fragment *out)
{
   const vi enabled = vi_splat((int32_t)(s->draw->state->raster.sample_mask * 0x10001u));
   struct emitter to = {out, s->setup};
   for (const struct silk_prim_block *block = first; block != end; block++) {
      put_words(&to, SILK_BLOCK | 16 * block->number, block->whole | block->partial << 16);
      to.out += block->whole != 0;
      silk_foreach_part (p) {
         const unsigned set = block->partial >> p * SILK_LANES & silk_first_lanes(SILK_LANES);
         const unsigned first_pixel = block->known | (16 * block->number + p * SILK_LANES);
         vi_store_pairs(to.out, (vi_members(set) << 16) + (int32_t)(to.setup | first_pixel << 16),
                        enabled);
         to.out += silk_count_bits(set);
      }
   }
   return to.out;
}

/* Gives `blocks`, which the primitive fills, the test that takes many at once, unless cut-outs have
 * left few blocks with one plane. Adds those that it leaves undecided, and returns those that have
 * passed. */
static uint64_t
test_filled(const struct scan *s, uint64_t blocks, struct silk_prim_blocks *out)
{
   struct silk_blocks_result result = {s->has_tests ? 0 : blocks, s->has_tests ? blocks : 0};
   if (s->has_tests && s->draw->early->filled && !s->draw->shades_soon && (blocks & (blocks - 1)))
      result = s->draw->early->filled(s->ctx, s->draw, s->buffers, out->setup, blocks);
   for (uint64_t left = result.undecided; left; left &= left - 1)
      out->blocks[out->count++] = (struct silk_prim_block){__builtin_ctzll(left), 0xffff, 0, 0};
   return result.passed;
}

static void
test_blocks(const struct scan *s, struct silk_prim_blocks *blocks)
{
   if (s->takes_blocks && s->has_tests)
      silk_test_prim_blocks(s->ctx, s->draw, s->buffers, blocks);
   for (size_t i = 0; !s->takes_blocks && i < blocks->count; i++) {
      blocks->blocks[i].partial |= blocks->blocks[i].whole;
      blocks->blocks[i].whole = 0;
   }
}

SILK_INLINE struct silk_fragment *
scan_blocks(const struct scan *s, int edges, bool general, struct silk_prim_blocks *blocks,
            struct silk_fragment *out)
{
   const struct silk_active_draw *draw = s->draw;
   const struct silk_rect box = blocks->box;
   const struct mode mode = {edges, .single_sample = false};
   struct edge e[4];
   struct block_corners corners;
   const struct block_map map = s->prims->edge32 >> s->lane & 1
                                   ? map_blocks(draw, s->prims, s->lane, mode, true, e, &corners)
                                   : map_blocks(draw, s->prims, s->lane, mode, false, e, &corners);

   const unsigned idle = draw->state->zs.idle;
   const uint64_t touched = map.touched & ~(idle & SILK_LESS ? blocks->less : 0) &
                            ~(idle & SILK_GREATER ? blocks->greater : 0);
   const uint64_t filled =
      s->takes_blocks && !draw->state->raster.polygon_stipple
         ? touched & map.filled &
              blocks_between((box.x0 + 3) / 4, (box.y0 + 3) / 4, box.x1 / 4, box.y1 / 4)
         : 0;
   size_t crossed = 0;
   for (uint64_t left = touched & ~filled; left; left &= left - 1)
      classify(s, e, edges, general, &corners, __builtin_ctzll(left), blocks, &crossed);
   blocks->count = crossed;
   const uint64_t passed = filled ? test_filled(s, filled, blocks) : 0;
   test_blocks(s, blocks);

   struct silk_fragment *end = list_blocks(s, blocks->blocks, blocks->blocks + crossed, out);
   if (!s->ctx->blocks || draw->pattern->pixel_mask)
      end = cover_singly(draw, e, edges, box, out, end);
   else if (draw->pattern->count > 1 && !(s->prims->center_only >> s->lane & 1))
      end = cover_in_lanes(draw, e, edges, box, out, end);

   struct emitter to = {list_blocks(s, blocks->blocks + crossed, blocks->blocks + blocks->count,
                                    end),
                        s->setup};
   for (uint64_t left = passed; left; left &= left - 1, to.out++)
      put_words(&to, SILK_BLOCK | 16 * __builtin_ctzll(left), 0xffff);
   return to.out;
}

/* A block is tested at once, so everything before it must have been, if tests can change anything.
 */
static bool
is_tested_in_order(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw)
{
   const struct silk_tests *early = &draw->state->zs.early;
   return early->writes_depth || early->stencil || ctx->target->layout || !ctx->blocks;
}

void
silk_raster_blocks(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                   struct silk_tile_buffers *buffers, struct silk_hiz *hiz,
                   struct silk_fragment_list *list, const struct silk_prim_setup *prims,
                   unsigned lane)
{
   const bool is_accepted = prims->accepted >> lane & 1;
   if (!is_accepted && is_tested_in_order(ctx, draw))
      silk_test_fragments(ctx, draw, buffers, list);
   const struct scan s = {
      ctx,
      draw,
      buffers,
      prims,
      lane,
      setup_of(prims, list->setup_count, lane),
      .has_tests = draw->early && !is_accepted,
      .takes_blocks = ctx->blocks && draw->state->raster.sample_mask == ctx->all_samples,
   };
   const struct silk_zs_state *zs = &draw->state->zs;
   const unsigned foreseen = is_accepted ? 0 : hiz->known & (zs->idle | zs->foreseen);
   struct silk_prim_blocks blocks;
   blocks.setup = &list->setups[s.setup];
   blocks.box = box_of(prims, lane);
   blocks.less =
      foreseen & SILK_LESS ? silk_find_blocks_beyond(ctx, hiz, blocks.setup, SILK_LESS) : 0;
   blocks.greater =
      foreseen & SILK_GREATER ? silk_find_blocks_beyond(ctx, hiz, blocks.setup, SILK_GREATER) : 0;

   struct silk_fragment *first = &list->fragments[list->fragment_count], *end;
   if (prims->edges == 4)
      end = scan_blocks(&s, 4, false, &blocks, first);
   else if (draw->rate_map || draw->scanner == SILK_SCAN_ANY)
      end = scan_blocks(&s, 3, true, &blocks, first);
   else
      end = scan_blocks(&s, 3, false, &blocks, first);

   hiz->work += 4 * (end - first);
   list->fragment_count = end - list->fragments;
}
