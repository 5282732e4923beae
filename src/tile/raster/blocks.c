/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/raster/blocks.h"

#include "tile/raster/stamp.h"
#include "tile/zs/hiz.h"
#include "tile/zs/lists.h"
#include "tile/zs/tests.h"

enum block_test { NO_TEST, DEPTH_CENTERS, ANY_TEST };

/* One primitive, and what holds for all its blocks. */
struct scan {
   const struct silk_tile_ctx *ctx;
   const struct silk_active_draw *draw;
   struct silk_tile_buffers *buffers;
   struct silk_fragment_list *list;
   const struct silk_prim_setup *prims;
   unsigned lane;
   enum block_test test;
   bool tests_blocks;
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
   if (s->test == DEPTH_CENTERS)
      result.passed =
         silk_depth_centers_block(silk_begin_depth_centers(s->ctx, draw, s->buffers, setup), block,
                                  whole);
   else if (s->test == ANY_TEST)
      result = draw->early->block(s->ctx, draw, s->buffers, &draw->state->zs.early,
                                  &(struct silk_block){setup, block, whole, partial, NULL});
   put_words(to, SILK_BLOCK | 16 * block, result.passed | result.undecided << 16);
   to->out += result.passed != 0;
   return result.undecided;
}

#define ROW_BLOCKS (SILK_TILE_SIZE / 4)

/* How a primitive lies over the tile's blocks. */
struct block_map {
   uint64_t touched, filled; /* sets, by its edges alone */
   alignas(
      64) int32_t corners[4][SILK_TILE_BLOCKS]; /* each edge at each touched one's first pixel */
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

SILK_INLINE void
map_blocks(const struct edge *e, struct mode mode, struct silk_rect box, struct block_map *map)
{
   const uint64_t in_box =
      blocks_between(box.x0 / 4, box.y0 / 4, (box.x1 + 3) / 4, (box.y1 + 3) / 4);
   uint64_t outside = 0, crossed = 0;
   for (int p = __builtin_ctzll(in_box) / SILK_LANES;
        p <= (63 - __builtin_clzll(in_box)) / SILK_LANES; p++) {
      const vi block = block_lanes(p), dx = 4 * (block & (ROW_BLOCKS - 1)) - box.x0,
               dy = 4 * (block >> 3) - box.y0;
      vi highs = {0}, lows = {0};
      silk_unrolled (k, mode.edges) {
         const int32_t rises = 3 * (SILK_MAX(e[k].step_x, 0) + SILK_MAX(e[k].step_y, 0)),
                       falls = 3 * (e[k].step_x + e[k].step_y) - rises;
         const vi corner = dx * e[k].step_x + dy * e[k].step_y + e[k].c;
         vi_store(map->corners[k], p, corner);
         highs |= corner + (rises + e[k].high);
         lows |= corner + (falls + e[k].low);
      }
      outside |= (uint64_t)vi_bits(highs, 0) << p * SILK_LANES;
      crossed |= (uint64_t)vi_bits(lows, 0) << p * SILK_LANES;
   }
   map->touched = in_box & ~outside;
   map->filled = map->touched & ~crossed;
}

SILK_INLINE unsigned
centers_inside(const struct edge *e, int edges, const struct block_map *map, unsigned block)
{
   unsigned inside = 0xffff;
   silk_foreach_part (p) {
      vi signs = {0};
      silk_unrolled (k, edges)
         signs |= e[k].pixel[p] + map->corners[k][block];
      inside &= edges ? ~vi_bits(signs, p) : ~0u;
   }
   return inside;
}

/* Covers a set of blocks under no test or DEPTH_CENTERS, with no branch. If it is given edges, a
 * pixel is inside as its centre is. Otherwise all are. */
SILK_INLINE void
cover_by_centers(struct silk_depth_centers depth, enum block_test test, const struct edge *e,
                 int edges, const struct block_map *map, uint64_t blocks, struct emitter *to)
{
   for (; blocks; blocks &= blocks - 1) {
      const unsigned block = __builtin_ctzll(blocks);
      unsigned passed = centers_inside(e, edges, map, block);
      if (test == DEPTH_CENTERS)
         passed = silk_depth_centers_block(depth, block, passed);
      put_words(to, SILK_BLOCK | 16 * block, passed);
      to->out += passed != 0;
   }
}

SILK_INLINE void
load_edges(const struct silk_active_draw *draw, const struct silk_prim_setup *prims, unsigned lane,
           int edges, struct edge e[4])
{
   silk_unrolled (k, edges) {
      if (prims->edge32 >> lane & 1)
         load_edge32(draw->pattern, prims, lane, k, &e[k]);
      else
         load_edge64(draw, prims, lane, k, (k + 1) % edges, &e[k]);
   }
}

/* A triangle with one sample that its edges alone bound, under no test or DEPTH_CENTERS. */
static struct silk_fragment *
scan_centers(const struct scan *s, struct emitter to)
{
   struct edge e[4];
   struct block_map map;
   load_edges(s->draw, s->prims, s->lane, 3, e);
   map_blocks(e, (struct mode){3, .single_sample = true}, box_of(s->prims, s->lane), &map);

   const struct silk_depth_centers depth =
      silk_begin_depth_centers(s->ctx, s->draw, s->buffers, &s->list->setups[to.setup]);
   const uint64_t blocks = map.touched & ~s->idle_blocks;
   if (s->test == NO_TEST)
      cover_by_centers(depth, NO_TEST, e, 3, &map, blocks, &to);
   else if (map.filled == map.touched)
      cover_by_centers(depth, DEPTH_CENTERS, e, 0, &map, blocks, &to);
   else
      cover_by_centers(depth, DEPTH_CENTERS, e, 3, &map, blocks, &to);
   return to.out;
}

/* The same under a stencil test. */
static struct silk_fragment *
scan_stencil_centers(const struct scan *s, struct emitter to)
{
   struct edge e[4];
   struct block_map map;
   load_edges(s->draw, s->prims, s->lane, 3, e);
   map_blocks(e, (struct mode){3, .single_sample = true}, box_of(s->prims, s->lane), &map);

   const struct silk_zs_state *zs = &s->draw->state->zs;
   const struct silk_setup *setup = &s->list->setups[to.setup];
   const struct silk_stencil_rule rule = zs->stencil_rules[!setup->front];
   struct silk_depth_centers depth = silk_begin_depth_centers(s->ctx, s->draw, s->buffers, setup);
   depth.depths = zs->early.depth ? depth.depths : NULL;
   for (uint64_t left = map.touched & ~s->idle_blocks; left; left &= left - 1) {
      const unsigned block = __builtin_ctzll(left);
      const unsigned passed =
         silk_stencil_centers_block(&rule, s->buffers->tiles[SILK_STENCIL].pixel[0], depth, block,
                                    centers_inside(e, 3, &map, block));
      put_words(&to, SILK_BLOCK | 16 * block, passed);
      to.out += passed != 0;
   }
   return to.out;
}

static struct silk_fragment *
cover_whole_blocks(const struct scan *s, uint64_t blocks, struct emitter to)
{
   cover_by_centers(silk_begin_depth_centers(s->ctx, s->draw, s->buffers,
                                             &s->list->setups[to.setup]),
                    s->test, NULL, 0, NULL, blocks, &to);
   return to.out;
}

/* The same under ANY_TEST. */
static struct silk_fragment *
test_whole_blocks(const struct scan *s, uint64_t blocks, struct emitter to)
{
   silk_test_filled_fn *test_filled = s->draw->early->filled;
   const struct silk_blocks_result result =
      test_filled && (blocks & (blocks - 1))
         ? test_filled(s->ctx, s->draw, s->buffers, &s->list->setups[to.setup], blocks)
         : (struct silk_blocks_result){.undecided = blocks};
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
   load_edges(draw, s->prims, s->lane, mode.edges, e);
   map_blocks(e, mode, box, &map);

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
   if (!filled)
      return to.out;
   return s->test == ANY_TEST ? test_whole_blocks(s, filled, to)
                              : cover_whole_blocks(s, filled, to);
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
      .test = !draw->early || is_accepted      ? NO_TEST
              : draw->early->are_depth_centers ? DEPTH_CENTERS
                                               : ANY_TEST,
      .tests_blocks = ctx->blocks && to.enabled == ctx->all_samples,
      .idle_blocks = idle ? silk_find_idle_blocks(ctx, hiz, &list->setups[to.setup], idle) : 0,
   };

   const bool scans_centers = prims->edges == 3 && draw->scanner == SILK_SCAN_CENTERS &&
                              s.tests_blocks && !prims->is_clipped;
   const bool scans_stencils =
      scans_centers && s.test == ANY_TEST && draw->early->are_stencil_centers;
   struct silk_fragment *end;
   if (prims->edges == 4)
      end = scan_blocks(&s, (struct mode){4, .general = true}, to);
   else if (scans_stencils)
      end = scan_stencil_centers(&s, to);
   else if (scans_centers && s.test != ANY_TEST)
      end = scan_centers(&s, to);
   else if (draw->scanner == SILK_SCAN_CENTERS || (prims->center_only >> lane & 1))
      end = scan_blocks(&s, (struct mode){3, .general = true, .single_sample = true}, to);
   else if (draw->scanner == SILK_SCAN_SAMPLES)
      end = scan_blocks(&s, (struct mode){3, .single_sample = false}, to);
   else
      end = scan_blocks(&s, (struct mode){3, .general = true, .rate_map = true}, to);

   hiz->work += 4 * (end - to.out);
   if ((s.test == DEPTH_CENTERS || scans_stencils) && draw->state->zs.early.counts) {
      for (const struct silk_fragment *f = to.out; f != end; f++)
         ctx->tally->samples_passed += f->pixel & SILK_BLOCK ? silk_count_bits(f->mask) : 0;
   }
   list->fragment_count = end - list->fragments;
}
