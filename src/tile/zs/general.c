/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: the depth and stencil tests, on a pixel's samples or on a block's pixels. */
#include "tile/zs/general.h"
#include "tile/common/samples.h"

SILK_INLINE unsigned
passing(unsigned func, unsigned less, unsigned equal, unsigned greater)
{
   return (func & SILK_LESS ? less : 0) | (func & SILK_EQUAL ? equal : 0) |
          (func & SILK_GREATER ? greater : 0);
}

SILK_INLINE unsigned
compare(unsigned func, const vi a[SILK_PARTS], const vi b[SILK_PARTS])
{
   unsigned less = 0, greater = 0;
   silk_foreach_part (p) {
      less |= vi_less(a[p], b[p], p);
      greater |= vi_less(b[p], a[p], p);
   }
   return passing(func, less, ~(less | greater), greater);
}

SILK_INLINE vi
stencil_op(unsigned op, vi value, int32_t reference)
{
   switch (op) {
   case PIPE_STENCIL_OP_ZERO:
      return (vi){0};
   case PIPE_STENCIL_OP_REPLACE:
      return vi_splat(reference);
   case PIPE_STENCIL_OP_INCR:
      return vi_min(value + 1, vi_splat(0xff));
   case PIPE_STENCIL_OP_DECR:
      return vi_max(value - 1, (vi){0});
   case PIPE_STENCIL_OP_INCR_WRAP:
      return value + 1;
   case PIPE_STENCIL_OP_DECR_WRAP:
      return value - 1;
   case PIPE_STENCIL_OP_INVERT:
      return ~value;
   default:
      return value;
   }
}

/* Updates the sixteen `values` under `mask`, and returns those that pass both tests. */
static unsigned
apply_stencil(struct pipe_stencil_state face, int32_t reference, vi values[SILK_PARTS],
              unsigned mask, unsigned depth_passed)
{
   vi references[SILK_PARTS], stored[SILK_PARTS];
   silk_foreach_part (p) {
      references[p] = vi_splat(reference & face.valuemask);
      stored[p] = values[p] & (int32_t)face.valuemask;
   }
   const unsigned passed = compare(face.func, references, stored);

   const unsigned ops[3] = {face.fail_op, face.zfail_op, face.zpass_op};
   const unsigned cases[3] = {~passed, passed & ~depth_passed, passed & depth_passed};
   for (unsigned i = 0; i < 3; i++) {
      if (ops[i] == PIPE_STENCIL_OP_KEEP || !(cases[i] & mask))
         continue;
      silk_foreach_part (p) {
         const vi bits = vi_mask(cases[i] & mask, p) & (int32_t)face.writemask;
         values[p] ^= (stencil_op(ops[i], values[p], reference) ^ values[p]) & bits;
      }
   }
   return cases[2] & mask;
}

static unsigned
test_pixel_stencil(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers,
                   const struct silk_tests *tests, bool front, const uint32_t *exported,
                   unsigned pixel, unsigned mask, unsigned depth_passed)
{
   struct silk_tile *tile = &buffers->tiles[SILK_STENCIL];
   const int32_t reference = exported ? (int32_t)(*exported & 0xff) : tests->reference[!front];
   vi values[SILK_PARTS];
   silk_load_samples(tile, 0, pixel, silk_tile_is_expanded(tile, pixel), values);
   const unsigned passed =
      apply_stencil(tests->faces[!front], reference, values, mask, depth_passed);

   unsigned same = 0;
   silk_foreach_part (p) {
      vi_store(tile->sample[0][pixel], p, values[p]);
      same |= vi_bits(values[p] == values[0][0], p);
   }
   tile->pixel[0][pixel] = values[0][0];
   silk_tile_set_expanded(tile, pixel,
                          (ctx->all_samples & ~same) || (!ctx->compress && ctx->all_samples > 1));
   return passed;
}

SILK_INLINE void
load_depths(const struct silk_tile_ctx *ctx, const struct silk_tile_buffers *buffers,
            unsigned pixel, vi out[SILK_PARTS])
{
   const struct silk_tile *tile = &buffers->tiles[SILK_DEPTH];
   const bool expanded = silk_tile_is_expanded(tile, pixel);
   const uint32_t word = tile->pixel[0][pixel];
   if (!expanded && (word & SILK_PLANE_FLAG) && tile->plane_count) {
      silk_plane_samples(ctx, tile->planes[word & ~SILK_PLANE_FLAG], ctx->stored_pattern, pixel, 0,
                         ctx->target->depth_format.scale, out);
   } else {
      silk_load_samples(tile, 0, pixel, expanded, out);
   }
}

static unsigned
test_pixel(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
           struct silk_tile_buffers *buffers, const struct silk_tests *tests,
           struct silk_setup *setup, unsigned pixel, unsigned mask, struct silk_exports exports)
{
   struct silk_tile *tile = &buffers->tiles[SILK_DEPTH];
   vi fresh[SILK_PARTS] = {0}, old[SILK_PARTS] = {0};
   unsigned passed = mask;

   if (tests->depth) {
      if (exports.depth && exports.depth_slopes)
         silk_sloped_z_samples(ctx, setup, silk_pattern_at(draw->pattern, pixel), *exports.depth,
                               exports.depth_slopes[0], exports.depth_slopes[SILK_BATCH], fresh);
      else if (exports.depth)
         silk_constant_z_samples(ctx, setup, *exports.depth, fresh);
      else
         silk_plane_samples(ctx, setup->plane, draw->pattern, pixel, setup->z_min, setup->z_max,
                            fresh);
      load_depths(ctx, buffers, pixel, old);
      passed &= compare(tests->depth_func, fresh, old);
   }
   if (tests->stencil)
      passed = test_pixel_stencil(ctx, buffers, tests, setup->front, exports.stencil, pixel, mask,
                                  passed);
   if (!tests->writes_depth || !passed)
      return passed;

   const bool constant_z = exports.depth || draw->pattern->count == 1;
   const bool compresses = passed == silk_compressing_mask(ctx) && !exports.depth_slopes &&
                           (constant_z || draw->state->zs.keeps_planes);
   if (compresses) {
      tile->pixel[0][pixel] = constant_z ? (uint32_t)fresh[0][0] : silk_plane_word(tile, setup);
   } else {
      silk_foreach_part (p)
         vi_store(tile->sample[0][pixel], p, vi_blend(passed, p, fresh[p], old[p]));
   }
   silk_tile_set_expanded(tile, pixel, !compresses);
   return passed;
}

unsigned
silk_test_pixel(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                struct silk_tile_buffers *buffers, const struct silk_tests *tests,
                struct silk_setup *setup, unsigned pixel, unsigned mask,
                struct silk_exports exports)
{
   const unsigned passed = test_pixel(ctx, draw, buffers, tests, setup, pixel, mask, exports);
   ctx->tally->samples_passed += tests->counts ? silk_count_bits(passed) : 0;
   return passed;
}

void
silk_test_list(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
               struct silk_tile_buffers *buffers, struct silk_fragment_list *list)
{
   const struct silk_tests *early = &draw->state->zs.early;
   const struct silk_fragment *end = &list->fragments[list->fragment_count];
   struct silk_fragment *out = &list->fragments[list->tested];
   for (const struct silk_fragment *in = out; in != end; in++) {
      struct silk_fragment f = *in;
      if (!(f.pixel & SILK_BLOCK)) {
         const struct silk_exports none = {0};
         struct silk_setup *setup = &list->setups[f.setup];
         f.mask = silk_test_pixel(ctx, draw, buffers, early, setup, f.pixel, f.mask, none);
      }
      *out = f;
      out += f.mask != 0;
   }
   list->fragment_count = out - list->fragments;
}

unsigned
silk_test_lane(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
               struct silk_tile_buffers *buffers, const struct silk_batch *batch,
               const struct silk_tests *tests, struct silk_write write)
{
   float depth;
   const struct silk_exports exports =
      silk_lane_exports(ctx, draw->state, batch, write.lane, &depth);
   return silk_test_pixel(ctx, draw, buffers, tests, batch->setup[write.lane], write.pixel,
                          write.mask, exports);
}

void
silk_test_writes(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                 struct silk_tile_buffers *buffers, const struct silk_batch *batch,
                 struct silk_write *first, const struct silk_write *end)
{
   for (struct silk_write *write = first; write != end; write++)
      write->mask = silk_test_lane(ctx, draw, buffers, batch, &draw->state->zs.late, *write);
}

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

/* For compressed `pixels`. Returns those that hold the very plane `same_as`, which may be NULL. */
SILK_INLINE unsigned
stored_bounds(const struct silk_tile_ctx *ctx, const struct silk_tile_buffers *buffers,
              unsigned block, unsigned pixels, const struct silk_plane *same_as, struct bounds *out)
{
   const struct silk_tile *tile = &buffers->tiles[SILK_DEPTH];
   const uint32_t *words = &tile->pixel[0][(size_t)16 * block];
   unsigned planar = 0, same = 0;
   silk_foreach_part (p) {
      out->low[p] = out->high[p] = vi_load(words, p);
      planar |= vi_bits(out->low[p], p);
   }

   for (planar &= tile->plane_count ? pixels : 0; planar;) {
      const uint32_t word = words[__builtin_ctz(planar)];
      const struct silk_plane plane = tile->planes[word & ~SILK_PLANE_FLAG];
      struct bounds these;
      plane_bounds(ctx, plane, false, block, 0, ctx->target->depth_format.scale, &these);

      unsigned users = 0;
      silk_foreach_part (p) {
         const vi uses = vi_load(words, p) == (int32_t)word;
         out->low[p] = vi_select(uses, these.low[p], out->low[p]);
         out->high[p] = vi_select(uses, these.high[p], out->high[p]);
         users |= vi_bits(uses, p);
      }
      if (same_as && plane.z == same_as->z && plane.dx == same_as->dx && plane.dy == same_as->dy)
         same |= users;
      planar &= ~users;
   }
   return same;
}

/* Finds the pixels where some sample may pass the depth test, and those where some may fail. */
SILK_INLINE void
judge_block(const struct silk_tile_ctx *ctx, const struct silk_tile_buffers *buffers, unsigned func,
            const struct bounds *fresh, const struct silk_plane *plane, unsigned block,
            unsigned pixels, unsigned *may_pass, unsigned *may_fail)
{
   const unsigned expanded = silk_tile_expanded_set(&buffers->tiles[SILK_DEPTH], block);
   struct bounds old;
   const unsigned same = stored_bounds(ctx, buffers, block, pixels & ~expanded, plane, &old);

   unsigned less = 0, greater = 0, apart = 0;
   silk_foreach_part (p) {
      less |= vi_less(fresh->low[p], old.high[p], p);
      greater |= vi_less(old.low[p], fresh->high[p], p);
      apart |= vi_less(old.high[p], fresh->low[p], p) | vi_less(fresh->high[p], old.low[p], p);
   }
   *may_pass = expanded | passing(func, less & ~same, ~apart, greater & ~same);
   *may_fail = expanded | passing(~func, less & ~same, ~apart, greater & ~same);
}

static unsigned
test_block_stencil(struct silk_tile_buffers *buffers, const struct silk_tests *tests, bool front,
                   unsigned block, unsigned pixels, unsigned depth_passed)
{
   uint32_t *stored = &buffers->tiles[SILK_STENCIL].pixel[0][(size_t)16 * block];
   vi values[SILK_PARTS];
   silk_foreach_part (p)
      values[p] = vi_load(stored, p);
   const unsigned passed =
      apply_stencil(tests->faces[!front], tests->reference[!front], values, pixels, depth_passed);
   silk_foreach_part (p)
      vi_store(stored, p, values[p]);
   return passed;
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
   struct bounds fresh = {0};
   unsigned may_pass = pixels, may_fail = 0;

   if (tests->depth) {
      if (exported_depths) {
         silk_foreach_part (p) {
            fresh.low[p] = fresh.high[p] =
               silk_quantize(format, vf_load(exported_depths, p) * format.scale, setup->z_min,
                             setup->z_max);
         }
      } else {
         plane_bounds(ctx, setup->plane, constant_z, block, setup->z_min, setup->z_max, &fresh);
      }
      judge_block(ctx, buffers, tests->depth_func, &fresh,
                  !constant_z && state->zs.keeps_planes ? &setup->plane : NULL, block, pixels,
                  &may_pass, &may_fail);
   }

   unsigned decided = whole & ~(may_pass & may_fail);
   if (tests->writes_depth && !constant_z && !state->zs.keeps_planes)
      decided &= ~may_pass;

   struct silk_block_result result;
   if (tests->stencil) {
      decided &= ~silk_tile_expanded_set(&buffers->tiles[SILK_STENCIL], block);
      result.passed = test_block_stencil(buffers, tests, setup->front, block, decided, may_pass);
      result.undecided = pixels & ~decided;
   } else {
      result.passed = decided & may_pass;
      result.undecided = pixels & ~decided & may_pass;
   }

   if (tests->writes_depth && result.passed) {
      silk_foreach_part (p)
         fresh.low[p] = constant_z ? fresh.low[p] : vi_splat((int32_t)silk_plane_word(tile, setup));
      silk_store_masked(&tile->pixel[0][(size_t)16 * block], result.passed, fresh.low);
   }
   if (tests->counts)
      ctx->tally->samples_passed +=
         (uint64_t)silk_count_bits(result.passed) * ctx->target->pattern->count;
   return result;
}

struct silk_block_result
silk_test_block(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                struct silk_tile_buffers *buffers, const struct silk_tests *tests,
                const struct silk_block *block)
{
   if (tests->stencil || tests->counts || block->exported_depths)
      return test_block(ctx, draw, buffers, tests, *block, false);

   assert(tests->depth);
   const struct silk_block plain = {block->setup, block->number, block->whole, block->partial,
                                    NULL};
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
