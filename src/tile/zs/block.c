/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/zs/block.h"

#include "tile/zs/compare.h"

/* The least and greatest depth of any sample, for each pixel of a block. */
struct bounds {
   vi low[SILK_PARTS], high[SILK_PARTS];
};

SILK_INLINE void
plane_bounds(const struct silk_tile_ctx *ctx, struct silk_plane plane, bool constant_z,
             unsigned block, float low, float high, struct bounds *out)
{
   const struct silk_depth_format format = ctx->target->depth_format;
   const float reach = constant_z ? 0 : silk_plane_sample_dz(plane);
   silk_foreach_part (p) {
      const vf dz = silk_block_dz(plane, block, p);
      out->low[p] = silk_quantize(format, SILK_PLANE_DEPTH(plane, dz, -reach), low, high);
      out->high[p] = constant_z
                        ? out->low[p]
                        : silk_quantize(format, SILK_PLANE_DEPTH(plane, dz, reach), low, high);
   }
}

/* For compressed `pixels`. */
SILK_INLINE void
compressed_bounds(const struct silk_tile_ctx *ctx, const struct silk_tile *tile, unsigned block,
                  unsigned pixels, struct bounds *out)
{
   const uint32_t *words = &tile->pixel[0][(size_t)16 * block];
   unsigned planar = 0;
   silk_foreach_part (p) {
      out->low[p] = out->high[p] = vi_load(words, p);
      planar |= vi_bits(out->low[p], p);
   }

   planar &= tile->plane_count ? pixels : 0;
   if (!planar)
      return;

   const uint32_t word = words[__builtin_ctz(planar)];
   struct bounds these;
   if (planar & ~silk_samples_like(words, 0, 1, __builtin_ctz(planar))) {
      silk_foreach_part (p) {
         const struct silk_planes planes = silk_gather_planes(tile, block, planar, p);
         these.low[p] = silk_pixel_extremes(ctx->target->depth_format, planes, block, p, -1);
         these.high[p] = silk_pixel_extremes(ctx->target->depth_format, planes, block, p, 1);
      }
   } else {
      plane_bounds(ctx, tile->planes[word & ~SILK_PLANE_FLAG], false, block, 0,
                   ctx->target->depth_format.scale, &these);
   }
   silk_foreach_part (p) {
      out->low[p] = vi_blend(planar, p, these.low[p], out->low[p]);
      out->high[p] = vi_blend(planar, p, these.high[p], out->high[p]);
   }
}

/* Gives some expanded `pixels` the bounds of all their samples together. */
SILK_INLINE void
expanded_bounds(const struct silk_tile_ctx *ctx, const struct silk_tile *tile, unsigned block,
                unsigned pixels, struct bounds *out)
{
   vi highs[SILK_PARTS], lows[SILK_PARTS];
   silk_foreach_part (p) {
      highs[p] = vi_splat(INT32_MIN);
      lows[p] = vi_splat(INT32_MAX);
   }
   silk_foreach_bit (i, pixels) {
      silk_foreach_part (p) {
         const vi samples = vi_load(tile->sample[0][16 * block + i], p);
         highs[p] = vi_max(highs[p], samples);
         lows[p] = vi_min(lows[p], samples);
      }
   }

   vi high = vi_splat(INT32_MIN), inverted_low = high;
   silk_foreach_part (p) {
      high = vi_blend(ctx->all_samples, p, vi_max(high, highs[p]), high);
      inverted_low = vi_blend(ctx->all_samples, p, vi_max(inverted_low, ~lows[p]), inverted_low);
   }
   const vi low = vi_splat(~vi_greatest(inverted_low));
   high = vi_splat(vi_greatest(high));
   silk_foreach_part (p) {
      out->low[p] = vi_blend(pixels, p, low, out->low[p]);
      out->high[p] = vi_blend(pixels, p, high, out->high[p]);
   }
}

SILK_INLINE void
set_bounds(struct silk_depth_bounds *known, unsigned block, unsigned pixels,
           const struct bounds *bounds)
{
   silk_store_masked((uint32_t *)known->low[block], pixels, bounds->low);
   silk_store_masked((uint32_t *)known->high[block], pixels, bounds->high);
   known->known[block] |= pixels;
}

static void
remember_bounds(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers, unsigned block)
{
   const struct silk_tile *tile = &buffers->tiles[SILK_DEPTH];
   const unsigned expanded = silk_tile_expanded_set(tile, block),
                  missing = 0xffff & ~buffers->depth_bounds.known[block];
   struct bounds bounds;
   compressed_bounds(ctx, tile, block, missing & ~expanded, &bounds);
   silk_foreach_bit (i, missing & expanded)
      expanded_bounds(ctx, tile, block, 1u << i, &bounds);
   set_bounds(&buffers->depth_bounds, block, missing, &bounds);
}

/* Returns the pixels that it has no bounds for. Where bounds last, it pays
 * to find them for each expanded pixel. Otherwise only those that are `joined` get any. */
SILK_INLINE unsigned
stored_bounds(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers, bool are_lasting,
              unsigned block, unsigned pixels, unsigned joined, struct bounds *out)
{
   const struct silk_depth_bounds *known = &buffers->depth_bounds;
   if (!are_lasting) {
      const unsigned expanded = silk_tile_expanded_set(&buffers->tiles[SILK_DEPTH], block);
      compressed_bounds(ctx, &buffers->tiles[SILK_DEPTH], block, pixels & ~expanded, out);
      if (joined & expanded)
         expanded_bounds(ctx, &buffers->tiles[SILK_DEPTH], block, joined & expanded, out);
      return expanded & ~joined;
   }
   if (pixels & ~known->known[block])
      remember_bounds(ctx, buffers, block);
   silk_foreach_part (p) {
      out->low[p] = vi_load(known->low[block], p);
      out->high[p] = vi_load(known->high[block], p);
   }
   return 0;
}

/* Those of `pixels` that hold the very same plane. */
static unsigned
find_coplanar(const struct silk_tile *tile, const struct silk_plane *plane, unsigned block,
              unsigned pixels)
{
   const uint32_t *words = &tile->pixel[0][(size_t)16 * block];
   unsigned planar = 0, same = 0;
   silk_foreach_part (p)
      planar |= vi_bits(vi_load(words, p), p);
   planar &= tile->plane_count ? pixels & ~silk_tile_expanded_set(tile, block) : 0;
   for (unsigned users; planar; planar &= ~users) {
      const uint32_t word = words[__builtin_ctz(planar)];
      const struct silk_plane *stored = &tile->planes[word & ~SILK_PLANE_FLAG];
      users = 0;
      silk_foreach_part (p)
         users |= vi_equal(vi_load(words, p), vi_splat((int32_t)word), p) & planar;
      if (stored->z == plane->z && stored->dx == plane->dx && stored->dy == plane->dy)
         same |= users;
   }
   return same;
}

/* The pixels where some sample may pass the depth test, and those where some may fail. */
struct verdicts {
   unsigned may_pass, may_fail;
};

/* `plane` is NULL unless a stored copy of it would give the samples the same depths. */
SILK_INLINE struct verdicts
judge_block(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers, unsigned func,
            bool bounds_last, const struct bounds *fresh, const struct silk_plane *plane,
            unsigned block, unsigned pixels, unsigned joined)
{
   struct bounds old;
   const unsigned unknown = stored_bounds(ctx, buffers, bounds_last, block, pixels, joined, &old);

   unsigned less = 0, greater = 0;
   silk_foreach_part (p) {
      less |= vi_less(fresh->high[p], old.low[p], p);
      greater |= vi_less(old.high[p], fresh->low[p], p);
   }
   const unsigned apart = less | greater, overlapping = pixels & ~unknown & ~apart;
   if (!overlapping) {
      const unsigned passing = silk_outcomes_passing(func, less, 0, greater);
      return (struct verdicts){unknown | passing, unknown | ~passing};
   }

   silk_foreach_part (p) {
      less |= vi_less(fresh->low[p], old.high[p], p);
      greater |= vi_less(old.low[p], fresh->high[p], p);
   }
   const unsigned differ =
      plane ? ~find_coplanar(&buffers->tiles[SILK_DEPTH], plane, block, overlapping) : ~0u;
   return (struct verdicts){
      unknown | silk_outcomes_passing(func, less & differ, ~apart, greater & differ),
      unknown | silk_outcomes_passing(~func, less & differ, ~apart, greater & differ),
   };
}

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
         plane_bounds(ctx, setup->plane, constant_z, block, setup->z_min, setup->z_max, &fresh);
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
silk_mark_block(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                struct silk_tile_buffers *buffers, const struct silk_tests *tests,
                const struct silk_block *block)
{
   const struct silk_setup *setup = block->setup;
   const unsigned number = block->number, pixels = block->whole | block->partial;
   struct verdicts depth = {pixels, 0};
   if (block->outcome) {
      depth = tests->depth_func & block->outcome ? depth : (struct verdicts){0, pixels};
   } else if (tests->depth) {
      const bool constant_z = draw->pattern->count == 1;
      struct bounds fresh;
      plane_bounds(ctx, setup->plane, constant_z, number, setup->z_min, setup->z_max, &fresh);
      depth = judge_block(ctx, buffers, tests->depth_func, draw->keeps_bounds, &fresh,
                          !constant_z && draw->state->zs.keeps_planes ? &setup->plane : NULL,
                          number, pixels, block->whole);
   }

   const struct silk_stencil_rule *rule = &draw->state->zs.stencil_rules[!setup->front];
   const unsigned affected =
                     pixels & (rule->writes[SILK_DEPTH_FAILS] ? depth.may_fail : depth.may_pass),
                  marked = affected & block->whole & ~(depth.may_pass & depth.may_fail),
                  undecided = affected & ~marked;
   struct silk_tile *tile = &buffers->tiles[SILK_STENCIL];
   const unsigned expanded = silk_tile_expanded_set(tile, number);
   uint32_t *words = &tile->pixel[0][(size_t)16 * number];
   vi values[SILK_PARTS];
   silk_foreach_part (p)
      values[p] = silk_mark_stencils(rule->mark, vi_load(words, p));
   silk_store_masked(words, marked, values);
   silk_foreach_bit (i, marked & expanded) {
      silk_foreach_part (p)
         values[p] = silk_mark_stencils(rule->mark, vi_load(tile->sample[0][16 * number + i], p));
      silk_store_stencils(tile, 16 * number + i, values, ctx->all_samples);
   }
   return (struct silk_block_result){0, undecided,
                                     !(undecided & depth.may_pass)   ? SILK_KNOWN_FAIL
                                     : !(undecided & depth.may_fail) ? SILK_KNOWN_PASS
                                                                     : 0};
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
