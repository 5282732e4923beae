/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: gives what tile/zs/general.c would, with less work. */
#include "tile/zs/lists.h"

#include "tile/zs/compare.h"

/* In fragments of one primitive. */
#define LONG_RUN 6

/* As constants, these take their tests out of the loop. */
struct mode {
   bool is_float, writes;
};

struct offsets {
   vf x[SILK_PARTS], y[SILK_PARTS];
};

SILK_INLINE struct offsets
load_offsets(const struct silk_pattern *pattern)
{
   struct offsets offsets;
   silk_foreach_part (p) {
      offsets.x[p] = vf_load(pattern->x_px, p);
      offsets.y[p] = vf_load(pattern->y_px, p);
   }
   return offsets;
}

SILK_INLINE void
evaluate(const struct silk_plane *plane, const float at[2], const struct offsets *offsets,
         struct mode mode, float low, float high, vi out[SILK_PARTS])
{
   const struct {
      vf z, dx, dy;
   } wide = {vf_splat(plane->z), vf_splat(plane->dx), vf_splat(plane->dy)};
   const vf dz = SILK_PLANE_DZ(wide, at[0], at[1]);
   silk_foreach_part (p) {
      const vf depth =
         SILK_PLANE_DEPTH(wide, dz, SILK_PLANE_DZ(wide, offsets->x[p], offsets->y[p]));
      out[p] =
         silk_quantize((struct silk_depth_format){.is_float = mode.is_float}, depth, low, high);
   }
}

/* What is the same for all of a draw's fragments. */
struct tester {
   struct offsets offsets, stored;
   struct silk_comparison comparison;
   unsigned compressing; /* the mask that leaves a pixel compressed */
   bool constant_z;
   float scale;
};

SILK_INLINE struct tester
make_tester(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            const struct silk_tests *tests, bool constant_z)
{
   return (struct tester){
      .offsets = load_offsets(draw->pattern),
      .stored = load_offsets(ctx->stored_pattern),
      .comparison = silk_comparison_for(tests->depth_func),
      .compressing = constant_z || draw->state->zs.keeps_planes ? ctx->all_samples : UINT32_MAX,
      .constant_z = constant_z,
      .scale = ctx->target->depth_format.scale,
   };
}

SILK_INLINE void
load_depths(const struct silk_tile *tile, const struct tester *t, struct mode mode, size_t pixel,
            vi out[SILK_PARTS])
{
   const int32_t word = (int32_t)tile->pixel[0][pixel];
   if ((word & ~tile->expanded[pixel]) < 0 && tile->plane_count)
      evaluate(&tile->planes[word & ~SILK_PLANE_FLAG], silk_pixel_xy[pixel], &t->stored, mode, 0,
               t->scale, out);
   else
      silk_load_either(tile, 0, pixel, out);
}

/* The result comes late and follows no pattern, so no branch waits for it. */
SILK_INLINE unsigned
test_fragment(struct silk_tile_buffers *buffers, const struct tester *t, struct mode mode,
              struct silk_setup *setup, size_t pixel, unsigned mask, const vi fresh[SILK_PARTS])
{
   struct silk_tile *tile = &buffers->tiles[SILK_DEPTH];
   if (mode.writes && !t->constant_z &&
       __builtin_expect(!((mask ^ t->compressing) | setup->plane_word), false))
      silk_plane_word(tile, setup);

   const uint32_t old_word = tile->pixel[0][pixel],
                  word = t->constant_z ? (uint32_t)fresh[0][0] : setup->plane_word;
   const int8_t was_expanded = tile->expanded[pixel];
   vi old[SILK_PARTS], kept[SILK_PARTS];
   load_depths(tile, t, mode, pixel, old);

   const unsigned passed = silk_test_depths(t->comparison, mode.is_float, fresh, old, mask, kept);
   if (mode.writes) {
      const int8_t fills = (int8_t) - (passed == t->compressing);
      silk_foreach_part (p)
         vi_store(tile->sample[0][pixel], p, kept[p]);
      tile->pixel[0][pixel] = __builtin_expect_with_probability(fills, 0, 0.5) ? word : old_word;
      tile->expanded[pixel] = (int8_t)((was_expanded | -(passed != 0)) & ~fills);
   }
   return passed;
}

SILK_INLINE unsigned
test_depth(struct silk_tile_buffers *buffers, const struct tester *t, struct mode mode,
           struct silk_setup *setup, size_t pixel, unsigned mask)
{
   vi fresh[SILK_PARTS];
   evaluate(&setup->plane, silk_pixel_xy[pixel], &t->offsets, mode, setup->z_min, setup->z_max,
            fresh);
   return test_fragment(buffers, t, mode, setup, pixel, mask, fresh);
}

/* Of the fragments that have just passed their early tests. Blocks were counted as they passed. */
static void
count_samples(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
              const struct silk_fragment_list *list)
{
   if (!draw->state->zs.early.counts)
      return;
   unsigned count = 0;
   for (unsigned i = list->tested; i < list->fragment_count; i++)
      count += list->fragments[i].pixel & SILK_BLOCK ? 0 : silk_count_bits(list->fragments[i].mask);
   ctx->tally->samples_passed += count;
}

/* Equal for the fragments of one primitive that are not blocks. */
SILK_INLINE uint32_t
key_of(const struct silk_fragment *f)
{
   uint32_t setup_and_pixel;
   memcpy(&setup_and_pixel, f, sizeof(setup_and_pixel));
   return setup_and_pixel & (SILK_BLOCK << 16 | UINT16_MAX);
}

/* A primitive's plane is loaded once for a run of its fragments. Where runs are short, that saves
 * less than guessing their ends wrongly costs, so each fragment is a run of its own. */
SILK_INLINE void
test_samples(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
             struct silk_tile_buffers *buffers, struct silk_fragment_list *list, struct mode mode,
             bool constant_z)
{
   const struct tester t = make_tester(ctx, draw, &draw->state->zs.early, constant_z);
   const struct silk_fragment *end = &list->fragments[list->fragment_count];
   struct silk_fragment *out = &list->fragments[list->tested];
   const uint32_t unmatched =
      end - out < (ptrdiff_t)LONG_RUN * (end[-1].setup - out->setup) ? 1 << 16 : 0;

   for (const struct silk_fragment *in = out; in != end;) {
      if (in->pixel & SILK_BLOCK) {
         *out++ = *in++;
         continue;
      }
      struct silk_setup *setup = &list->setups[in->setup];
      const struct silk_plane plane = setup->plane;
      const float low = setup->z_min, high = setup->z_max;
      const uint32_t key = key_of(in) | unmatched;
      do {
         const size_t pixel = in->pixel;
         vi fresh[SILK_PARTS];
         evaluate(&plane, silk_pixel_xy[pixel], &t.offsets, mode, low, high, fresh);
         const unsigned passed = test_fragment(buffers, &t, mode, setup, pixel, in->mask, fresh);
         *out = *in;
         out->mask = passed;
         out += passed != 0;
      } while (++in != end && key_of(in) == key);
   }
   list->fragment_count = out - list->fragments;
}

void
silk_depth_writes(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                  struct silk_tile_buffers *buffers, const struct silk_batch *batch,
                  struct silk_write *first, const struct silk_write *end)
{
   const struct silk_fragment_state *state = draw->state;
   const struct mode mode = {ctx->target->depth_format.is_float, state->zs.late.writes_depth};
   struct tester t =
      make_tester(ctx, draw, &state->zs.late, state->zs.exports_depth || draw->pattern->count == 1);
   t.compressing = batch->has_depth_slopes ? UINT32_MAX : t.compressing;
   for (struct silk_write *write = first; write != end; write++) {
      struct silk_setup *setup = batch->setup[write->lane];
      vi fresh[SILK_PARTS];
      if (batch->has_depth_slopes)
         silk_sloped_z_samples(ctx, setup, silk_pattern_at(draw->pattern, write->pixel),
                               silk_exported_depth(ctx, batch, write->lane),
                               batch->depth_slopes[0].f[write->lane],
                               batch->depth_slopes[1].f[write->lane], fresh);
      else if (state->zs.exports_depth)
         silk_constant_z_samples(ctx, setup, silk_exported_depth(ctx, batch, write->lane), fresh);
      else
         evaluate(&setup->plane, silk_pixel_xy[write->pixel], &t.offsets, mode, setup->z_min,
                  setup->z_max, fresh);
      write->mask = test_fragment(buffers, &t, mode, setup, write->pixel, write->mask, fresh);
      if (state->zs.late.counts)
         ctx->tally->samples_passed += silk_count_bits(write->mask);
   }
}

SILK_INLINE float
center_depth(const struct silk_setup *setup, size_t pixel)
{
   const float *at = silk_pixel_xy[pixel];
   return SILK_PLANE_DEPTH(setup->plane, SILK_PLANE_DZ(setup->plane, at[0], at[1]), 0.0f);
}

/* Returns 1 if the scaled `depth` passes, and otherwise 0. */
SILK_INLINE int32_t
test_center(int32_t *stored, struct silk_comparison comparison, struct mode mode,
            const struct silk_setup *setup, float depth)
{
   const struct silk_depth_format format = {.is_float = mode.is_float};
   const int32_t fresh = silk_quantize_one(format, depth, setup->z_min, setup->z_max),
                 old = *stored, passes = silk_passes(comparison, fresh, old);
   if (mode.writes)
      *stored = old ^ ((fresh ^ old) & -passes);
   return passes;
}

SILK_INLINE void
test_centers(const struct silk_active_draw *draw, const struct silk_tile_buffers *buffers,
             struct silk_fragment_list *list, struct mode mode)
{
   const struct silk_comparison comparison = silk_comparison_for(draw->state->zs.early.depth_func);
   int32_t *depths = (int32_t *)buffers->tiles[SILK_DEPTH].pixel[0];

   const struct silk_fragment *end = &list->fragments[list->fragment_count];
   struct silk_fragment *out = &list->fragments[list->tested];
   for (const struct silk_fragment *in = out; in != end; in++) {
      const size_t pixel = in->pixel;
      *out = *in;
      if (pixel & SILK_BLOCK) {
         out++;
         continue;
      }
      const struct silk_setup *setup = &list->setups[in->setup];
      out += test_center(&depths[pixel], comparison, mode, setup, center_depth(setup, pixel));
   }
   list->fragment_count = out - list->fragments;
}

void
silk_depth_centers_writes(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                          struct silk_tile_buffers *buffers, const struct silk_batch *batch,
                          struct silk_write *first, const struct silk_write *end)
{
   const struct silk_zs_state *zs = &draw->state->zs;
   const struct mode mode = {ctx->target->depth_format.is_float, zs->late.writes_depth};
   const struct silk_comparison comparison = silk_comparison_for(zs->late.depth_func);
   const bool is_exported = zs->exports_depth;
   int32_t *depths = (int32_t *)buffers->tiles[SILK_DEPTH].pixel[0];
   unsigned passed = 0;
   for (struct silk_write *write = first; write != end; write++) {
      const struct silk_setup *setup = batch->setup[write->lane];
      const float depth = is_exported ? silk_exported_depth(ctx, batch, write->lane)
                                      : center_depth(setup, write->pixel);
      write->mask = test_center(&depths[write->pixel], comparison, mode, setup, depth);
      passed += write->mask;
   }
   ctx->tally->samples_passed += zs->late.counts ? passed : 0;
}

void
silk_depth_list(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                struct silk_tile_buffers *buffers, struct silk_fragment_list *list)
{
   const bool writes = draw->state->zs.early.writes_depth, constant_z = draw->pattern->count == 1;
   if (ctx->target->depth_format.is_float)
      test_samples(ctx, draw, buffers, list, (struct mode){true, writes}, constant_z);
   else if (writes && !constant_z)
      test_samples(ctx, draw, buffers, list, (struct mode){false, true}, false);
   else
      test_samples(ctx, draw, buffers, list, (struct mode){false, writes}, constant_z);
   count_samples(ctx, draw, list);
}

void
silk_depth_centers_list(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                        struct silk_tile_buffers *buffers, struct silk_fragment_list *list)
{
   const bool writes = draw->state->zs.early.writes_depth;
   if (ctx->target->depth_format.is_float)
      test_centers(draw, buffers, list, (struct mode){true, writes});
   else if (writes)
      test_centers(draw, buffers, list, (struct mode){false, true});
   else
      test_centers(draw, buffers, list, (struct mode){false, false});
   count_samples(ctx, draw, list);
}

SILK_INLINE void
test_stencils(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
              struct silk_tile_buffers *buffers, struct silk_fragment_list *list, bool tests_depth,
              struct mode mode)
{
   const struct silk_zs_state *zs = &draw->state->zs;
   const struct tester t = make_tester(ctx, draw, &zs->early, draw->pattern->count == 1);
   const struct silk_stencil_rule *rules = zs->stencil_rules;
   const bool writes = draw->state->attachments_written >> SILK_STENCIL & 1;
   const unsigned all_samples = ctx->all_samples;
   struct silk_tile *tile = &buffers->tiles[SILK_STENCIL];
   const struct silk_fragment *end = &list->fragments[list->fragment_count];
   struct silk_fragment *out = &list->fragments[list->tested];

   for (const struct silk_fragment *in = out; in != end; in++) {
      const struct silk_fragment f = *in;
      if (f.pixel & SILK_BLOCK) {
         *out++ = f;
         continue;
      }
      struct silk_setup *setup = &list->setups[f.setup];
      const struct silk_stencil_rule *rule = &rules[!setup->front];
      vi values[SILK_PARTS];
      silk_load_either(tile, 0, f.pixel, values);
      const unsigned stencil_passed = silk_test_stencils(rule, values) & f.mask;
      const unsigned passed = tests_depth
                                 ? test_depth(buffers, &t, mode, setup, f.pixel, stencil_passed)
                                 : stencil_passed;
      if (writes) {
         silk_update_stencils(rule, values, f.mask, stencil_passed, passed);
         silk_store_stencils(tile, f.pixel, values, all_samples);
      }
      *out = f;
      out->mask = passed;
      out += passed != 0;
   }
   list->fragment_count = out - list->fragments;
}

void
silk_stencil_list(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                  struct silk_tile_buffers *buffers, struct silk_fragment_list *list)
{
   const struct silk_tests *early = &draw->state->zs.early;
   const bool is_float = ctx->target->depth_format.is_float;
   if (!early->depth)
      test_stencils(ctx, draw, buffers, list, false, (struct mode){false, false});
   else if (is_float || early->writes_depth)
      test_stencils(ctx, draw, buffers, list, true, (struct mode){is_float, early->writes_depth});
   else
      test_stencils(ctx, draw, buffers, list, true, (struct mode){false, false});
   count_samples(ctx, draw, list);
}
