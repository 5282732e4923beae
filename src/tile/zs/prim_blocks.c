/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/zs/prim_blocks.h"

#include "tile/zs/backdrop.h"
#include "tile/zs/bounds.h"

SILK_INLINE unsigned
foreseen_outcome(const struct silk_prim_blocks *prim, unsigned number)
{
   return (prim->less >> number & 1) * SILK_LESS | (prim->greater >> number & 1) * SILK_GREATER;
}

SILK_INLINE void
test_one(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
         struct silk_tile_buffers *buffers, const struct silk_prim_blocks *prim,
         struct silk_prim_block *block)
{
   const struct silk_block_result result =
      draw->early->block(ctx, draw, buffers, &draw->state->zs.early,
                         &(struct silk_block){prim->setup, block->number, block->whole,
                                              block->partial,
                                              .outcome = foreseen_outcome(prim, block->number)});
   block->whole = result.passed;
   block->partial = result.undecided;
   block->known = draw->early->takes_known ? result.known : 0;
}

void
silk_test_prim_blocks(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                      struct silk_tile_buffers *buffers, struct silk_prim_blocks *prim)
{
   if (draw->early->blocks && prim->count)
      draw->early->blocks(ctx, draw, buffers, prim);
   for (size_t i = 0; !draw->early->blocks && i < prim->count; i++)
      test_one(ctx, draw, buffers, prim, &prim->blocks[i]);
}

/* A depth test that writes nothing. It is by value, so that it stays in registers. */
struct judge {
   struct silk_depth_format format;
   struct silk_plane plane;
   float low, high;
   unsigned func;
   bool constant_z, bounds_last;
   const struct silk_plane *stored_plane; /* see judge_block() */
};

SILK_INLINE struct judge
make_judge(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
           const struct silk_setup *setup, bool constant_z, bool bounds_last)
{
   return (struct judge){
      ctx->target->depth_format,
      setup->plane,
      setup->z_min,
      setup->z_max,
      draw->state->zs.early.depth_func,
      constant_z,
      bounds_last,
      !constant_z && draw->state->zs.keeps_planes ? &setup->plane : NULL,
   };
}

SILK_INLINE struct verdicts
judge_pixels(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers,
             const struct judge *j, const struct silk_prim_blocks *prim,
             struct silk_prim_block block)
{
   const unsigned pixels = block.whole | block.partial;
   if ((prim->less | prim->greater) >> block.number & 1)
      return j->func & foreseen_outcome(prim, block.number) ? (struct verdicts){pixels, 0}
                                                            : (struct verdicts){0, pixels};
   struct bounds fresh;
   plane_bounds(j->format, j->plane, j->constant_z, block.number, j->low, j->high, &fresh);
   return judge_block(ctx, buffers, j->func, j->bounds_last, &fresh, j->stored_plane, block.number,
                      pixels, block.whole);
}

/* Which blocks lack bounds, and how the others compare, follows no pattern. So the first has a loop
 * of its own, and the second no branch. */
static void
remember_all_bounds(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers,
                    const struct silk_prim_blocks *prim)
{
   uint64_t lacking = 0;
   for (const struct silk_prim_block *block = prim->blocks; block != prim->blocks + prim->count;
        block++)
      lacking |= (uint64_t)(((block->whole | block->partial) &
                             ~buffers->depth_bounds.known[block->number]) != 0)
                 << block->number;
   for (; lacking; lacking &= lacking - 1)
      remember_bounds(ctx, buffers, __builtin_ctzll(lacking));
}

SILK_INLINE struct verdicts
judge_by_bounds(const struct silk_depth_bounds *known, const struct judge *j, unsigned number)
{
   struct bounds fresh;
   plane_bounds(j->format, j->plane, j->constant_z, number, j->low, j->high, &fresh);
   unsigned less = 0, greater = 0;
   silk_foreach_part (p) {
      less |= vi_less(fresh.high[p], vi_load(known->low[number], p), p);
      greater |= vi_less(vi_load(known->high[number], p), fresh.low[p], p);
   }
   const unsigned passing =
      (less & -(j->func / SILK_LESS % 2)) | (greater & -(j->func / SILK_GREATER % 2));
   return (struct verdicts){~((less | greater) ^ passing), ~passing};
}

SILK_INLINE void
narrow_block(struct silk_prim_block *block, struct verdicts depth)
{
   block->partial = (block->partial | (block->whole & depth.may_fail)) & depth.may_pass;
   block->whole &= depth.may_pass & ~depth.may_fail;
   block->known = SILK_UNPREDICTABLE(block->partial & depth.may_fail) ? 0 : SILK_KNOWN_PASS;
}

/* A test that passes on equality often meets the very same planes, which only judge_pixels() sees.
 */
static void
read_blocks(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            struct silk_tile_buffers *buffers, struct silk_prim_blocks *prim)
{
   const struct judge j = make_judge(ctx, draw, prim->setup, false, true);
   struct silk_prim_block *end = prim->blocks + prim->count;
   remember_all_bounds(ctx, buffers, prim);
   if ((j.func & SILK_EQUAL) && !draw->shades_soon) {
      for (struct silk_prim_block *block = prim->blocks; block != end; block++)
         narrow_block(block, judge_pixels(ctx, buffers, &j, prim, *block));
      return;
   }
   for (struct silk_prim_block *block = prim->blocks; block != end; block++)
      narrow_block(block, judge_by_bounds(&buffers->depth_bounds, &j, block->number));
}

void
silk_depth_blocks(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                  struct silk_tile_buffers *buffers, struct silk_prim_blocks *prim)
{
   const struct silk_zs_state *zs = &draw->state->zs;
   struct silk_tile *tile = &buffers->tiles[SILK_DEPTH];
   const bool is_common = zs->keeps_planes && draw->pattern->count > 1 && !zs->early.counts,
              writes = zs->early.writes_depth;
   if (is_common && !writes && draw->keeps_bounds) {
      read_blocks(ctx, draw, buffers, prim);
      return;
   }

   const struct silk_backdrop backdrop =
      is_common ? silk_find_backdrop(ctx, tile, zs->early.depth_func, prim->setup->plane, prim->box)
                : (struct silk_backdrop){0};
   for (struct silk_prim_block *block = prim->blocks, *end = block + prim->count; block != end;
        block++) {
      if (!backdrop.is_beaten ||
          !silk_test_against_backdrop(backdrop, tile, writes, prim->setup, block))
         test_one(ctx, draw, buffers, prim, block);
   }
}

SILK_INLINE void
mark_pixels(struct silk_tile *tile, struct silk_stencil_op mark, unsigned all_samples,
            size_t number, unsigned pixels)
{
   uint32_t *words = &tile->pixel[0][16 * number];
   vi values[SILK_PARTS];
   silk_foreach_part (p)
      values[p] = silk_mark_stencils(mark, vi_load(words, p));
   silk_store_masked(words, pixels, values);
   silk_foreach_bit (i, pixels & silk_tile_expanded_set(tile, number)) {
      silk_foreach_part (p)
         values[p] = silk_mark_stencils(mark, vi_load(tile->sample[0][16 * number + i], p));
      silk_store_stencils(tile, 16 * number + i, values, all_samples);
   }
}

SILK_INLINE void
mark_blocks(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            struct silk_tile_buffers *buffers, struct silk_prim_blocks *prim, const struct judge *j)
{
   const struct silk_stencil_rule *rule = &draw->state->zs.stencil_rules[!prim->setup->front];
   const struct silk_stencil_op mark = rule->mark;
   const bool marks_failures = rule->writes[SILK_DEPTH_FAILS];
   for (struct silk_prim_block *block = prim->blocks, *end = block + prim->count; block != end;
        block++) {
      const unsigned pixels = block->whole | block->partial;
      const struct verdicts depth =
         j ? judge_pixels(ctx, buffers, j, prim, *block) : (struct verdicts){pixels, 0};
      const unsigned affected = pixels & (marks_failures ? depth.may_fail : depth.may_pass),
                     marked = affected & block->whole & ~(depth.may_pass & depth.may_fail),
                     undecided = affected & ~marked;
      mark_pixels(&buffers->tiles[SILK_STENCIL], mark, ctx->all_samples, block->number, marked);
      block->whole = 0;
      block->partial = undecided;
      block->known = undecided & depth.may_pass & depth.may_fail ? 0
                     : marks_failures                            ? SILK_KNOWN_FAIL
                                                                 : SILK_KNOWN_PASS;
   }
}

void
silk_mark_blocks(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                 struct silk_tile_buffers *buffers, struct silk_prim_blocks *prim)
{
   if (!draw->state->zs.early.depth) {
      mark_blocks(ctx, draw, buffers, prim, NULL);
      return;
   }
   const struct judge j =
      make_judge(ctx, draw, prim->setup, draw->pattern->count == 1, draw->keeps_bounds);
   mark_blocks(ctx, draw, buffers, prim, &j);
}
