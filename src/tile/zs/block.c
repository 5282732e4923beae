/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/zs/block.h"

#include "tile/zs/bounds.h"

/* `decided` has the whole pixels whose samples all get the same result from the depth test. */
SILK_INLINE struct silk_block_result
test_stencils(const struct silk_tile_ctx *ctx, const struct silk_fragment_state *state,
              struct silk_tile *tile, const struct silk_tests *tests, struct silk_block at,
              struct verdicts depth, unsigned decided, bool is_flat)
{
   const struct silk_stencil_rule *rule = &state->zs.stencil_rules[!at.setup->front];
   const unsigned expanded = silk_tile_expanded_set(tile, at.number), first = 16 * at.number;
   vi values[SILK_PARTS];
   silk_foreach_part (p)
      values[p] = vi_load(&tile->pixel[0][first], p);
   const unsigned passed = silk_test_stencils(rule, values),
                  varied = rule->can_fail || is_flat ? expanded : 0;

   const bool passing_matters =
      rule->writes[SILK_BOTH_PASS] || state->shading.shader || tests->writes_depth || tests->counts;
   const unsigned affected =
      is_flat ? ~0u
              : (rule->writes[SILK_STENCIL_FAILS] ? ~passed | varied : 0) |
                   ((passed | varied) & ((rule->writes[SILK_DEPTH_FAILS] ? depth.may_fail : 0) |
                                         (passing_matters ? depth.may_pass : 0)));
   decided = (decided | (at.whole & ~passed)) & ~varied & affected;

   silk_update_stencils(rule, values, decided & ~expanded, passed, depth.may_pass);
   silk_foreach_part (p)
      vi_store(&tile->pixel[0][first], p, values[p]);
   silk_foreach_bit (i, decided & expanded) {
      silk_load_samples(tile, 0, first + i, true, values);
      silk_update_stencils(rule, values, 0xffff, 0xffff, -(depth.may_pass >> i & 1));
      silk_store_stencils(tile, first + i, values, silk_compressing_mask(ctx));
   }
   return (struct silk_block_result){decided & passed & depth.may_pass,
                                     (at.whole | at.partial) & affected & ~decided, 0};
}

/* Inlined several times, so that the commonest tests have constants for `tests`. */
SILK_INLINE struct silk_block_result
test_block(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
           struct silk_tile_buffers *buffers, const struct silk_tests *tests, struct silk_block at,
           bool is_flat)
{
   const struct silk_fragment_state *state = draw->state;
   const struct silk_depth_format format = ctx->target->depth_format;
   const float *exported_depths = at.exported_depths;
   const bool constant_z = exported_depths || draw->pattern->count == 1 || is_flat;
   const unsigned block = at.number, whole = at.whole, pixels = whole | at.partial;
   struct silk_setup *setup = at.setup;
   struct silk_tile *tile = &buffers->tiles[SILK_DEPTH];
   const bool bounds_last = !is_flat && draw->keeps_bounds;
   struct bounds fresh = {0};
   struct verdicts depth = {pixels, 0};

   if (at.outcome) {
      depth = tests->depth_func & at.outcome ? depth : (struct verdicts){0, pixels};
   } else if (tests->depth) {
      if (exported_depths) {
         silk_foreach_part (p) {
            fresh.low[p] = fresh.high[p] =
               silk_quantize(format, vf_load(exported_depths, p) * format.scale, setup->z_min,
                             setup->z_max);
         }
      } else {
         plane_bounds(format, setup->plane, constant_z, block, setup->z_min, setup->z_max, &fresh);
      }
      depth = judge_block(ctx, buffers, tests->depth_func, bounds_last, &fresh,
                          !constant_z && state->zs.keeps_planes ? &setup->plane : NULL, block,
                          pixels, is_flat || !ctx->compress ? 0 : whole);
   }

   unsigned decided = whole & ~(depth.may_pass & depth.may_fail);
   if (tests->writes_depth && !constant_z && !state->zs.keeps_planes)
      decided &= ~depth.may_pass;

   struct silk_block_result result =
      tests->stencil ? test_stencils(ctx, state, &buffers->tiles[SILK_STENCIL], tests, at, depth,
                                     decided, is_flat)
                     : (struct silk_block_result){decided & depth.may_pass,
                                                  pixels & ~decided & depth.may_pass, 0};
   result.known = !(result.undecided & depth.may_pass)                           ? SILK_KNOWN_FAIL
                  : !(result.undecided & depth.may_fail) && !tests->writes_depth ? SILK_KNOWN_PASS
                                                                                 : 0;
   if (tests->writes_depth && result.passed) {
      if (bounds_last)
         set_bounds(&buffers->depth_bounds, block, result.passed, &fresh);
      silk_foreach_part (p)
         fresh.low[p] = constant_z ? fresh.low[p] : vi_splat((int32_t)silk_plane_word(tile, setup));
      silk_store_masked(&tile->pixel[0][(size_t)16 * block], result.passed, fresh.low);
      if (!is_flat && (result.passed & silk_tile_expanded_set(tile, block)))
         silk_tile_mark_compressed(tile, block, result.passed);
   }
   if (tests->counts)
      ctx->tally->samples_passed +=
         (uint64_t)silk_count_bits(result.passed) * ctx->target->pattern->count;
   return result;
}

/* The compressed pixels that fail the stencil test, and keep their value. */
SILK_INLINE unsigned
find_masked_out(const struct silk_stencil_rule *rule, const struct silk_tile *tile, size_t block)
{
   vi values[SILK_PARTS], failed[SILK_PARTS];
   silk_foreach_part (p)
      values[p] = failed[p] = vi_load(&tile->pixel[0][16 * block], p);
   silk_apply_stencil_op(rule, SILK_STENCIL_FAILS, failed, 0xffff);
   unsigned same = 0;
   silk_foreach_part (p)
      same |= vi_equal(values[p], failed[p], p);
   return same & ~silk_test_stencils(rule, values) & ~silk_tile_expanded_set(tile, block);
}

__attribute__((noinline)) static struct silk_block_result
test_any_block(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
               struct silk_tile_buffers *buffers, const struct silk_tests *tests,
               struct silk_block block)
{
   const struct silk_stencil_rule *rules = draw->state->zs.stencil_rules;
   if (tests->stencil && rules[!block.setup->front].can_fail) {
      const unsigned masked_out =
         find_masked_out(&rules[!block.setup->front], &buffers->tiles[SILK_STENCIL], block.number);
      block.whole &= ~masked_out;
      block.partial &= ~masked_out;
      if (!(block.whole | block.partial))
         return (struct silk_block_result){0};
   }
   return test_block(ctx, draw, buffers, tests, block, false);
}

struct silk_block_result
silk_test_block(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                struct silk_tile_buffers *buffers, const struct silk_tests *tests,
                const struct silk_block *block)
{
   if (tests->stencil || tests->counts || block->exported_depths)
      return test_any_block(ctx, draw, buffers, tests, *block);

   assert(tests->depth);
   const struct silk_block plain = {block->setup, block->number, block->whole, block->partial,
                                    .outcome = block->outcome};
   const struct silk_tests less = {true, tests->writes_depth, .depth_func = PIPE_FUNC_LESS};
   const struct silk_tests any = {true, tests->writes_depth, .depth_func = tests->depth_func};
   if (tests->depth_func == PIPE_FUNC_LESS)
      return test_block(ctx, draw, buffers, &less, plain, false);
   return test_block(ctx, draw, buffers, &any, plain, false);
}

struct silk_block_result
silk_test_flat_block(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                     struct silk_tile_buffers *buffers, const struct silk_tests *tests,
                     const struct silk_block *block)
{
   return test_block(ctx, draw, buffers, tests, *block, true);
}
