/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: the depth and stencil tests, on a pixel's samples. */
#include "tile/zs/general.h"
#include "tile/common/samples.h"

SILK_INLINE unsigned
compare(unsigned func, const vi a[SILK_PARTS], const vi b[SILK_PARTS])
{
   unsigned less = 0, greater = 0;
   silk_foreach_part (p) {
      less |= vi_less(a[p], b[p], p);
      greater |= vi_less(b[p], a[p], p);
   }
   return silk_outcomes_passing(func, less, ~(less | greater), greater);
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
      silk_plane_samples(ctx->target->depth_format, tile->planes[word & ~SILK_PLANE_FLAG],
                         ctx->stored_pattern, pixel, 0, ctx->target->depth_format.scale, out);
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
         silk_plane_samples(ctx->target->depth_format, setup->plane, draw->pattern, pixel,
                            setup->z_min, setup->z_max, fresh);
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
