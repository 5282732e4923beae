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
   bool often_fills; /* so no branch can guess which fragments fill their pixels */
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
   const vf dz = SILK_PLANE_DZ(wide, vf_broadcast(&at[0]), vf_broadcast(&at[1]));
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
   if ((word & ~tile->expanded[pixel]) < 0 && (!mode.is_float || tile->plane_count))
      evaluate(&tile->planes[word & ~SILK_PLANE_FLAG], silk_pixel_xy[pixel], &t->stored, mode, 0,
               t->scale, out);
   else
      silk_load_either(tile, 0, pixel, out);
}

/* `word` is stored if the fragment fills its pixel. The result comes late and follows no pattern,
 * so no branch waits for it. */
SILK_INLINE unsigned
test_fragment(struct silk_tile *tile, const struct tester *t, struct mode mode, uint32_t word,
              size_t pixel, unsigned mask, const vi fresh[SILK_PARTS])
{
   const uint32_t old_word = tile->pixel[0][pixel];
   const int32_t was_expanded = (int32_t)tile->expanded[pixel];
   vi old[SILK_PARTS], kept[SILK_PARTS];
   load_depths(tile, t, mode, pixel, old);

   const unsigned passed = silk_test_depths(t->comparison, mode.is_float, fresh, old, mask, kept);
   if (mode.writes) {
      silk_foreach_part (p)
         vi_store(tile->sample[0][pixel], p, kept[p]);
      tile->pixel[0][pixel] = SILK_UNPREDICTABLE(passed < t->compressing) ? old_word : word;
      tile->expanded[pixel] = (int8_t)((was_expanded | -(passed > 0)) & -(passed < t->compressing));
   }
   return passed;
}

/* silk_plane_word() without a branch, for a primitive whose plane has no name. */
SILK_INLINE void
name_plane_if(bool is_needed, struct silk_tile *tile, struct silk_setup *setup)
{
   const uint32_t count = tile->plane_count;
   tile->planes[count] = setup->plane;
   tile->plane_count = count + is_needed;
   setup->plane_word |= -(uint32_t)is_needed & (SILK_PLANE_FLAG | count);
}

/* What a fragment would store if it filled its pixel. */
SILK_INLINE uint32_t
word_of(struct silk_tile *tile, const struct tester *t, struct mode mode, struct silk_setup *setup,
        unsigned mask, const vi fresh[SILK_PARTS])
{
   const bool needs_plane = !((mask ^ t->compressing) | setup->plane_word);
   if (mode.often_fills)
      name_plane_if(needs_plane, tile, setup);
   else if (mode.writes && !t->constant_z && __builtin_expect(needs_plane, false))
      silk_plane_word(tile, setup);
   return t->constant_z ? (uint32_t)fresh[0][0] : setup->plane_word;
}

SILK_INLINE unsigned
test_depth(struct silk_tile *tile, const struct tester *t, struct mode mode,
           struct silk_setup *setup, size_t pixel, unsigned mask)
{
   vi fresh[SILK_PARTS];
   evaluate(&setup->plane, silk_pixel_xy[pixel], &t->offsets, mode, setup->z_min, setup->z_max,
            fresh);
   return test_fragment(tile, t, mode, word_of(tile, t, mode, setup, mask, fresh), pixel, mask,
                        fresh);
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

/* Equal for the fragments of one primitive that have no flags. */
SILK_INLINE uint32_t
key_of(const struct silk_fragment *f)
{
   uint32_t setup_and_pixel;
   memcpy(&setup_and_pixel, f, sizeof(setup_and_pixel));
   return setup_and_pixel & ~((SILK_TILE_PIXELS - 1u) << 16);
}

/* Copies a fragment with the samples that have passed. Returns how many fragments are then kept. */
SILK_INLINE size_t
keep(struct silk_fragment *kept, size_t count, const struct silk_fragment *f, unsigned passed)
{
   kept[count] = *f;
   kept[count].mask = passed;
   return count + (passed > 0);
}

/* The same for a block, or a fragment that is known to pass. */
SILK_INLINE size_t
keep_untested(struct silk_fragment *kept, size_t count, const struct silk_fragment *f)
{
   kept[count] = *f;
   kept[count].pixel = f->pixel & ~SILK_KNOWN_PASS;
   return count + 1;
}

/* A primitive's plane is loaded once for a run of its fragments. The tile gets it afterwards, if a
 * pixel has come to name it. */
SILK_INLINE size_t
test_runs(struct silk_tile *tile, const struct tester *t, struct mode mode,
          struct silk_fragment_list *list)
{
   struct silk_fragment *end = &list->fragments[list->fragment_count];
   size_t count = list->tested;
   *end = (struct silk_fragment){.pixel = SILK_BLOCK};
   for (const struct silk_fragment *in = &list->fragments[count]; in != end;) {
      if (in->pixel >= SILK_TILE_PIXELS) {
         count = keep_untested(list->fragments, count, in++);
         continue;
      }
      const uint32_t key = in->setup;
      struct silk_setup *setup = &list->setups[key];
      const struct silk_plane plane = setup->plane;
      const float low = setup->z_min, high = setup->z_max;
      const uint32_t word = SILK_UNPREDICTABLE(setup->plane_word)
                               ? setup->plane_word
                               : SILK_PLANE_FLAG | tile->plane_count;
      unsigned most = 0;
      do {
         const size_t pixel = in->pixel;
         vi fresh[SILK_PARTS];
         evaluate(&plane, silk_pixel_xy[pixel], &t->offsets, mode, low, high, fresh);
         const unsigned passed = test_fragment(tile, t, mode, word, pixel, in->mask, fresh);
         most = SILK_MAX(most, passed);
         count = keep(list->fragments, count, in, passed);
      } while (key_of(++in) == key);

      name_plane_if(mode.writes & (most == t->compressing) & !setup->plane_word, tile, setup);
   }
   return count;
}

/* Where runs are short, guessing their ends wrongly costs more than loading each plane again. */
SILK_INLINE size_t
test_singly(struct silk_tile *tile, const struct tester *t, struct mode mode,
            struct silk_fragment_list *list)
{
   size_t count = list->tested;
   for (const struct silk_fragment *in = &list->fragments[count],
                                   *end = &list->fragments[list->fragment_count];
        in != end; in++) {
      if (in->pixel >= SILK_TILE_PIXELS)
         count = keep_untested(list->fragments, count, in);
      else
         count = keep(list->fragments, count, in,
                      test_depth(tile, t, mode, &list->setups[in->setup], in->pixel, in->mask));
   }
   return count;
}

/* Each is a function of its own, so that its loop has all the registers. */
#define DEFINE_LIST_TEST(name, loop, constant_z, ...)                                \
   __attribute__((noinline)) static size_t name(const struct silk_tile_ctx *ctx,     \
                                                const struct silk_active_draw *draw, \
                                                struct silk_tile *tile,              \
                                                struct silk_fragment_list *list)     \
   {                                                                                 \
      const struct silk_tests *early = &draw->state->zs.early;                       \
      const struct tester t = make_tester(ctx, draw, early, constant_z);             \
      return loop(tile, &t, (struct mode){__VA_ARGS__}, list);                       \
   }

DEFINE_LIST_TEST(write_runs, test_runs, false, .writes = true)
DEFINE_LIST_TEST(write_singly, test_singly, false, .writes = true)
DEFINE_LIST_TEST(write_mapped, test_singly, false, .writes = true, .often_fills = true)
DEFINE_LIST_TEST(test_any_runs, test_runs, false, ctx->target->depth_format.is_float,
                 .writes = early->writes_depth)
DEFINE_LIST_TEST(test_any_singly, test_singly, draw->pattern->count == 1,
                 ctx->target->depth_format.is_float, .writes = early->writes_depth)

void
silk_depth_writes(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                  struct silk_tile_buffers *buffers, const struct silk_batch *batch,
                  struct silk_write *first, const struct silk_write *end)
{
   const struct silk_fragment_state *state = draw->state;
   const struct mode mode = {ctx->target->depth_format.is_float,
                             .writes = state->zs.late.writes_depth};
   struct tester t =
      make_tester(ctx, draw, &state->zs.late, state->zs.exports_depth || draw->pattern->count == 1);
   struct silk_tile *tile = &buffers->tiles[SILK_DEPTH];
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
      write->mask =
         test_fragment(tile, &t, mode, word_of(tile, &t, mode, setup, write->mask, fresh),
                       write->pixel, write->mask, fresh);
      buffers->depth_bounds.known[write->pixel / 16] &=
         ~((unsigned)(mode.writes && write->mask) << write->pixel % 16);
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
      /* Read after the copy, its fields would wait for the previous test to settle `out`. */
      const struct silk_fragment f = *in;
      const struct silk_setup *setup = &list->setups[f.setup];
      *out = f;
      out += (f.pixel & SILK_BLOCK) ? 1
                                    : test_center(&depths[f.pixel], comparison, mode, setup,
                                                  center_depth(setup, f.pixel));
   }
   list->fragment_count = out - list->fragments;
}

void
silk_depth_centers_writes(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                          struct silk_tile_buffers *buffers, const struct silk_batch *batch,
                          struct silk_write *first, const struct silk_write *end)
{
   const struct silk_zs_state *zs = &draw->state->zs;
   const struct mode mode = {ctx->target->depth_format.is_float, .writes = zs->late.writes_depth};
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
   const struct silk_fragment *first = &list->fragments[list->tested],
                              *last = &list->fragments[list->fragment_count - 1];
   const bool has_runs = last - first >= (ptrdiff_t)LONG_RUN * (last->setup - first->setup) &&
                         draw->pattern->count > 1;
   const bool is_common = draw->state->zs.early.writes_depth && draw->pattern->count > 1 &&
                          !ctx->target->depth_format.is_float;
   __typeof__(write_runs) *test = !is_common       ? (has_runs ? test_any_runs : test_any_singly)
                                  : has_runs       ? write_runs
                                  : draw->rate_map ? write_mapped
                                                   : write_singly;
   list->fragment_count = test(ctx, draw, &buffers->tiles[SILK_DEPTH], list);
   count_samples(ctx, draw, list);
}

void
silk_depth_centers_list(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                        struct silk_tile_buffers *buffers, struct silk_fragment_list *list)
{
   const bool writes = draw->state->zs.early.writes_depth;
   if (ctx->target->depth_format.is_float)
      test_centers(draw, buffers, list, (struct mode){true, .writes = writes});
   else if (writes)
      test_centers(draw, buffers, list, (struct mode){false, .writes = true});
   else
      test_centers(draw, buffers, list, (struct mode){false, .writes = false});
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
      struct silk_fragment f = *in;
      if (f.pixel & SILK_BLOCK) {
         *out++ = f;
         continue;
      }
      struct silk_setup *setup = &list->setups[f.setup];
      const struct silk_stencil_rule *rule = &rules[!setup->front];
      const unsigned known = f.pixel & (SILK_KNOWN_PASS | SILK_KNOWN_FAIL);
      f.pixel -= known;
      vi values[SILK_PARTS];
      silk_load_either(tile, 0, f.pixel, values);
      const unsigned stencil_passed = silk_test_stencils(rule, values) & f.mask;
      const unsigned passed =
         tests_depth && !known
            ? test_depth(&buffers->tiles[SILK_DEPTH], &t, mode, setup, f.pixel, stencil_passed)
         : known == SILK_KNOWN_FAIL ? 0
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
      test_stencils(ctx, draw, buffers, list, false, (struct mode){false, .writes = false});
   else if (is_float || early->writes_depth)
      test_stencils(ctx, draw, buffers, list, true,
                    (struct mode){is_float, .writes = early->writes_depth});
   else
      test_stencils(ctx, draw, buffers, list, true, (struct mode){false, .writes = false});
   count_samples(ctx, draw, list);
}
