/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: gives what tile/zs/general.c would, with less work. */
#include "tile/zs/depth.h"

#include "tile/common/fragments.h"
#include "tile/zs/dense.h"
#include "tile/zs/fragment.h"

/* In fragments of one primitive. */
#define LONG_RUN 6

/* Equal for the fragments of one primitive that have no flags. */
SILK_INLINE uint32_t
key_of(const struct silk_fragment *f)
{
   uint32_t setup_and_pixel;
   memcpy(&setup_and_pixel, f, sizeof(setup_and_pixel));
   return setup_and_pixel & ~((SILK_TILE_PIXELS - 1u) << 16);
}

/* Removes the untested fragments that have no samples left, and the flags of those known to pass.
 */
static void
drop_failed(struct silk_fragment_list *list)
{
   struct silk_fragment *out = &list->fragments[list->tested];
   const struct silk_fragment *end = &list->fragments[list->fragment_count];
   for (const struct silk_fragment *in = out; in < end; in += SILK_LANES) {
      struct silk_fragments f = silk_load_fragments(in);
      f.keys &= ~(SILK_KNOWN_PASS << 16);
      out = silk_append_fragments(out, f, silk_first_lanes(end - in));
   }
   list->fragment_count = out - list->fragments;
}

/* A primitive's plane is loaded once for a run of its fragments. The tile gets it afterwards, if a
 * pixel has come to name it. */
SILK_INLINE void
test_runs(struct silk_tile *tile, const struct tester *t, struct mode mode,
          struct silk_fragment_list *list)
{
   struct silk_fragment *end = &list->fragments[list->fragment_count];
   *end = (struct silk_fragment){.pixel = SILK_BLOCK};
   for (struct silk_fragment *f = &list->fragments[list->tested]; f != end;) {
      if (f->pixel >= SILK_TILE_PIXELS) {
         f++;
         continue;
      }
      const uint32_t key = f->setup;
      struct silk_setup *setup = &list->setups[key];
      const struct silk_planes plane = silk_spread_plane(&setup->plane);
      const float low = setup->z_min, high = setup->z_max;
      const uint32_t word = SILK_UNPREDICTABLE(setup->plane_word)
                               ? setup->plane_word
                               : SILK_PLANE_FLAG | tile->plane_count;
      int32_t are_partial = -1;
      do {
         const size_t pixel = f->pixel;
         vi fresh[SILK_PARTS];
         evaluate(plane, pixel, &t->offsets, mode, low, high, fresh);
         const unsigned passed = test_fragment(tile, t, mode, word, pixel, f->mask, fresh);
         are_partial &= (int32_t)(passed - t->compressing) >> 31;
         f->mask = passed;
      } while (key_of(++f) == key);

      name_plane_if(mode.writes & !are_partial & !setup->plane_word, tile, setup);
   }
}

/* Where runs are short, guessing their ends wrongly costs more than loading each plane again. */
SILK_INLINE void
test_singly(struct silk_tile *tile, const struct tester *t, struct mode mode,
            struct silk_fragment_list *list)
{
   for (struct silk_fragment *f = &list->fragments[list->tested],
                             *end = &list->fragments[list->fragment_count];
        f != end; f++) {
      if (f->pixel < SILK_TILE_PIXELS)
         f->mask = test_depth(tile, t, mode, &list->setups[f->setup], f->pixel, f->mask);
   }
}

/* Each is a function of its own, so that its loop has all the registers. */
#define DEFINE_LIST_TEST(name, loop, constant_z, ...)                              \
   __attribute__((noinline)) static void name(const struct silk_tile_ctx *ctx,     \
                                              const struct silk_active_draw *draw, \
                                              struct silk_tile *tile,              \
                                              struct silk_fragment_list *list)     \
   {                                                                               \
      const struct silk_tests *early = &draw->state->zs.early;                     \
      const struct tester t = make_tester(ctx, draw, early, constant_z);           \
      loop(tile, &t, (struct mode){__VA_ARGS__}, list);                            \
   }

DEFINE_LIST_TEST(write_runs, test_runs, false, .writes = true, .is_less = true)
DEFINE_LIST_TEST(write_singly, test_singly, false, .writes = true, .is_less = true)
DEFINE_LIST_TEST(write_mapped, test_singly, false, .writes = true, .is_less = true,
                 .often_fills = true)
DEFINE_LIST_TEST(test_any_runs, test_runs, false, ctx->target->depth_format.is_float,
                 .writes = early->writes_depth)
DEFINE_LIST_TEST(test_any_singly, test_singly, draw->pattern->count == 1,
                 ctx->target->depth_format.is_float, .writes = early->writes_depth)

/* `is_plain` says that depths come from the primitive, and that no samples are counted. */
SILK_INLINE void
test_writes(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            struct silk_tile_buffers *buffers, const struct silk_batch *batch, struct mode mode,
            bool is_plain, struct silk_write *first, const struct silk_write *end)
{
   const struct silk_zs_state *zs = &draw->state->zs;
   const bool exports = !is_plain && zs->exports_depth,
              has_slopes = !is_plain && batch->has_depth_slopes;
   struct tester t =
      make_tester(ctx, draw, &zs->late, exports || (!is_plain && draw->pattern->count == 1));
   struct silk_tile *tile = &buffers->tiles[SILK_DEPTH];
   t.compressing = has_slopes ? NEVER_COMPRESSING : t.compressing;
   for (struct silk_write *write = first; write != end; write++) {
      const size_t lane = write->lane, pixel = write->pixel;
      struct silk_setup *setup = batch->setup[lane];
      vi fresh[SILK_PARTS];
      if (has_slopes)
         silk_sloped_z_samples(ctx, setup, silk_pattern_at(draw->pattern, pixel),
                               silk_exported_depth(ctx, batch, lane),
                               batch->depth_slopes[0].f[lane], batch->depth_slopes[1].f[lane],
                               fresh);
      else if (exports)
         silk_constant_z_samples(ctx, setup, silk_exported_depth(ctx, batch, lane), fresh);
      else
         evaluate(silk_spread_plane(&setup->plane), pixel, &t.offsets, mode, setup->z_min,
                  setup->z_max, fresh);
      const unsigned passed =
         test_fragment(tile, &t, mode, word_of(tile, &t, mode, setup, write->mask, fresh), pixel,
                       write->mask, fresh);
      write->mask = passed;
      buffers->depth_bounds.known[pixel / 16] &= ~((unsigned)(mode.writes && passed) << pixel % 16);
      if (!is_plain && zs->late.counts)
         ctx->tally->samples_passed += silk_count_bits(passed);
   }
}

static bool
is_common(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
          const struct silk_tests *tests)
{
   return tests->writes_depth && (tests->depth_func & ~SILK_EQUAL) == SILK_LESS &&
          draw->pattern->count > 1 && !ctx->target->depth_format.is_float;
}

void
silk_depth_writes(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                  struct silk_tile_buffers *buffers, const struct silk_batch *batch,
                  struct silk_write *first, const struct silk_write *end)
{
   const struct silk_zs_state *zs = &draw->state->zs;
   const struct mode common = {.writes = true, .is_less = true},
                     any = {ctx->target->depth_format.is_float, .writes = zs->late.writes_depth};
   if (is_common(ctx, draw, &zs->late) && !zs->exports_depth && !batch->has_depth_slopes &&
       !zs->late.counts)
      test_writes(ctx, draw, buffers, batch, common, true, first, end);
   else
      test_writes(ctx, draw, buffers, batch, any, false, first, end);
}

static void
test_sparse(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            struct silk_tile *tile, struct silk_fragment_list *list)
{
   const struct silk_fragment *first = &list->fragments[list->tested],
                              *last = &list->fragments[list->fragment_count - 1];
   const bool has_runs = last - first >= (ptrdiff_t)LONG_RUN * (last->setup - first->setup) &&
                         draw->pattern->count > 1;
   const bool is_any = !is_common(ctx, draw, &draw->state->zs.early);
   __typeof__(write_runs) *test = is_any           ? (has_runs ? test_any_runs : test_any_singly)
                                  : has_runs       ? write_runs
                                  : draw->rate_map ? write_mapped
                                                   : write_singly;
   test(ctx, draw, tile, list);
   drop_failed(list);
}

void
silk_depth_list(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                struct silk_tile_buffers *buffers, struct silk_fragment_list *list)
{
   if (!silk_test_dense_depths(ctx, draw, &buffers->tiles[SILK_DEPTH], list))
      test_sparse(ctx, draw, &buffers->tiles[SILK_DEPTH], list);
   count_samples(ctx, draw, list);
}
