/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: inserts a fragment into a bounded entry. It tests the fragment at one depth against the
 * decompressed samples, gives what it changed slots of their own, and compresses the indices again.
 *
 * Slots follow from the tests alone, so colours can still be shaded late and blended in batches.
 */
#include "techniques/bounded/insert.h"
#include "base/gather.h"
#include "techniques/bounded/tables.h"
#include "tile/common/centroid.h"
#include "tile/common/samples.h"
#include "tile/zs/block.h"
#include "tile/zs/compare.h"
#include "tile/zs/general.h"

SILK_INLINE bool
covers_center(const struct silk_tile_ctx *ctx, const struct silk_setup *setup, unsigned pixel)
{
   const struct silk_vertex *v[3];
   silk_unrolled (k, 3)
      v[k] = (const struct silk_vertex *)setup->vertex[k];
   const int64_t x =
      (ctx->coord.x + (int)SILK_PIXEL_X(pixel)) * SILK_SUBPIXELS + SILK_SUBPIXELS / 2 - v[0]->x_sub;
   const int64_t y =
      (ctx->coord.y + (int)SILK_PIXEL_Y(pixel)) * SILK_SUBPIXELS + SILK_SUBPIXELS / 2 - v[0]->y_sub;
   const int64_t x1 = v[1]->x_sub - v[0]->x_sub, y1 = v[1]->y_sub - v[0]->y_sub;
   const int64_t x2 = v[2]->x_sub - v[0]->x_sub, y2 = v[2]->y_sub - v[0]->y_sub;
   const int64_t w1 = x * y2 - y * x2, w2 = y * x1 - x * y1, area = x1 * y2 - x2 * y1;
   return (w1 | w2 | (area - (setup->parallelogram ? SILK_MAX(w1, w2) : w1 + w2))) >= 0;
}

/* Section 3.1: a fragment has the depth at the centre, or if that is outside, at the mean of the
 * covered samples. Lanes past `count` repeat the last fragment. */
SILK_INLINE vf
fragment_depths(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                const struct silk_setup *setups, const struct silk_fragment *fragments,
                unsigned count)
{
   const float *planes[SILK_LANES];
   int32_t pixels[SILK_LANES], centered[SILK_LANES];
   struct silk_covers covers;
   for (unsigned i = 0; i < SILK_LANES; i++) {
      const struct silk_fragment f = fragments[SILK_MIN(i, count - 1)];
      const unsigned pixel = f.pixel & ~SILK_BLOCK;
      silk_set_cover(&covers, i, silk_pattern_at(draw->pattern, pixel), f.cover);
      pixels[i] = (int32_t)pixel;
      centered[i] = covers_center(ctx, &setups[f.setup], pixel);
      planes[i] = &setups[f.setup].plane.z;
   }

   vf gathered[4];
   vf_gather4(planes, 0, gathered);
   const struct {
      vf z, dx, dy;
   } plane = {gathered[0], gathered[1], gathered[2]};
   const vi pixel = vi_load(pixels, 0);
   vf offset[2];
   vi_store(covers.sums, 0, vi_load(covers.sums, 0) & (vi_load(centered, 0) == 0));
   silk_find_centroids(&covers, ctx->target->pattern->count, offset);
   return SILK_PLANE_DEPTH(plane,
                           SILK_PLANE_DZ(plane, vf_from_int(SILK_PIXEL_X(pixel)),
                                         vf_from_int(SILK_PIXEL_Y(pixel))),
                           SILK_PLANE_DZ(plane, offset[0] / (float)SILK_SUBPIXELS,
                                         offset[1] / (float)SILK_SUBPIXELS));
}

SILK_INLINE void
add_slot(struct silk_table *table, unsigned samples)
{
   if (samples)
      table->slots[table->count++] = samples;
}

/* Adds a slot for each distinct value that the `attachments` have among some samples. */
SILK_INLINE void
add_slots(const struct silk_tile_buffers *buffers, unsigned attachments, unsigned pixel,
          struct silk_table *table, unsigned samples)
{
   for (unsigned same; samples; samples &= ~same) {
      same = samples;
      silk_foreach_bit (i, attachments & buffers->open) {
         if (!silk_tile_is_expanded(&buffers->tiles[i], pixel))
            continue;
         const uint32_t *values = buffers->tiles[i].sample[0][pixel];
         unsigned equal = 0;
         silk_foreach_part (p)
            equal |= vi_bits(vi_load(values, p) == (int32_t)values[__builtin_ctz(samples)], p);
         same &= equal;
      }
      add_slot(table, same);
   }
}

static void
update_table(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
             struct silk_tile_buffers *buffers, const struct silk_tests *tests, unsigned pixel,
             unsigned passed)
{
   const struct silk_fragment_state *state = draw->state;
   const unsigned depth = 1u << SILK_DEPTH, stencil = 1u << SILK_STENCIL, bit = 1u << pixel % 16;
   struct silk_table *table = &silk_tables_of(ctx)->at[pixel];
   uint16_t *split = &silk_tables_of(ctx)->split[pixel / 16];
   const struct silk_table old =
      *split & bit ? *table : (struct silk_table){.count = 1, .slots = {ctx->all_samples}};

   /* Blending with an invalid colour gives an invalid one. */
   table->count = 0;
   table->invalid = old.invalid & ~(state->output.replaces_colors ? passed : 0);
   for (unsigned k = 0; k < old.count; k++) {
      add_slots(buffers, tests->stencil ? stencil : 0, pixel, table, old.slots[k] & ~passed);
      add_slot(table, state->output.replaces_colors ? 0 : old.slots[k] & passed);
   }
   if (state->output.replaces_colors)
      add_slots(buffers, tests->writes_depth ? stencil : depth | stencil, pixel, table, passed);
   else if (!(state->attachments_written & 1))
      silk_table_join_equal(buffers, pixel, table);

   silk_table_compress(table, silk_bounded_target(ctx)->table_size,
                       silk_bounded_target(ctx)->samples);
   *split = (*split & ~bit) | (table->count > 1 || table->invalid ? bit : 0);
   silk_foreach_bit (i, table->invalid ? buffers->open & (depth | stencil) : 0)
      silk_tile_inherit(&buffers->tiles[i], pixel, table->invalid);
}

/* With no stencil test, a fragment commonly needs one more slot or none. If there is room, the
 * table is updated as one vector. */
SILK_INLINE bool
update_roomy_table(const struct silk_tile_ctx *ctx, unsigned pixel, unsigned passed, bool replaces)
{
   struct silk_table *table = &silk_tables_of(ctx)->at[pixel];
   uint16_t *split = &silk_tables_of(ctx)->split[pixel / 16];
   const unsigned limit = silk_bounded_target(ctx)->table_size, bit = pixel % 16;
   const int32_t was_split = -(*split >> bit & 1), all = (int32_t)ctx->all_samples;
   if (table->invalid & was_split)
      return false;

   const vi lanes = vi_lane_numbers();
   vi slots = vi_select(vi_splat(was_split), vi_load(table->slots, 0) & (lanes < table->count),
                        (lanes == 0) & all);

   int32_t fresh = (int32_t)passed;
   if (replaces) {
      slots &= ~fresh;
   } else {
      const vi cut = ((slots & fresh) != 0) & ((slots & ~fresh) != 0);
      const unsigned cuts = vi_bits(cut, 0);
      if (!cuts)
         return true;
      if (cuts & (cuts - 1))
         return false;
      fresh &= slots[__builtin_ctz(cuts)];
      slots &= ~fresh;
   }

   const unsigned room = vi_bits(slots == 0, 0) & ((1u << limit) - 1);
   if (!room)
      return false;
   vi_store(table->slots, 0, slots | (vi_mask(room & -room, 0) & fresh));
   table->count = limit;
   table->invalid = 0;
   *split = (*split & ~(1u << bit)) | (fresh != all) << bit;
   return true;
}

/* A LESS or LEQUAL test, and nothing else. */
SILK_INLINE unsigned
ztest_less(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers,
           const struct silk_tests *tests, const struct silk_setup *setup, struct silk_fragment f,
           float depth)
{
   struct silk_tile *tile = &buffers->tiles[SILK_DEPTH];
   vi fresh[SILK_PARTS], old[SILK_PARTS], nearest[SILK_PARTS];
   silk_constant_z_samples(ctx, setup, depth, fresh);
   silk_load_samples(tile, 0, f.pixel, silk_tile_is_expanded(tile, f.pixel), old);
   const unsigned passed =
      silk_test_depths(silk_comparison_for(tests->depth_func), true, fresh, old, f.mask, nearest);

   if (tests->writes_depth && passed) {
      silk_foreach_part (p)
         vi_store(tile->sample[0][f.pixel], p, nearest[p]);
      tile->pixel[0][f.pixel] = fresh[0][0];
      silk_tile_set_expanded(tile, f.pixel, passed != ctx->all_samples);
   }
   return passed;
}

SILK_INLINE unsigned
test_simple_entry(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                  struct silk_tile_buffers *buffers, const struct silk_fragment_list *list,
                  const struct silk_tests *tests, struct silk_fragment f, float depth)
{
   const bool replaces = draw->state->output.replaces_colors;
   const unsigned passed = ztest_less(ctx, buffers, tests, &list->setups[f.setup], f, depth);
   const bool one_value =
      !replaces ||
      (tests->writes_depth && !(buffers->open >> SILK_STENCIL & 1 &&
                                silk_tile_is_expanded(&buffers->tiles[SILK_STENCIL], f.pixel)));
   if (passed && !(one_value && silk_bounded_target(ctx)->table_size <= SILK_LANES &&
                   update_roomy_table(ctx, f.pixel, passed, replaces)))
      update_table(ctx, draw, buffers, tests, f.pixel, passed);
   return passed;
}

/* For a draw that writes colour after an early LESS or LEQUAL test, and no other. */
static void
test_simple_list(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                 struct silk_tile_buffers *buffers, struct silk_fragment_list *list)
{
   enum { CHUNK = 64 };
   const struct silk_fragment *end = &list->fragments[list->fragment_count];
   struct silk_fragment *out = &list->fragments[list->tested];

   /* Depths come in a loop of their own, where no mispredicted branch waits for their latency. */
   for (const struct silk_fragment *in = out; in < end; in += CHUNK) {
      const unsigned count = SILK_MIN(end - in, CHUNK);
      float depths[CHUNK];
      for (unsigned i = 0; i < count; i += SILK_LANES)
         vf_store(depths + i, 0, fragment_depths(ctx, draw, list->setups, in + i, count - i));
      for (unsigned i = 0; i < count; i++) {
         struct silk_fragment f = in[i];
         if (!(f.pixel & SILK_BLOCK))
            f.mask =
               test_simple_entry(ctx, draw, buffers, list, &draw->state->zs.early, f, depths[i]);
         *out = f;
         out += f.mask != 0;
      }
   }
   list->fragment_count = out - list->fragments;
}

static unsigned
test_entry(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
           struct silk_tile_buffers *buffers, const struct silk_tests *tests, bool is_pretest,
           struct silk_setup *setup, struct silk_fragment f, struct silk_exports exports)
{
   f.setup = 0;
   const float depth = exports.depth ? *exports.depth : fragment_depths(ctx, draw, setup, &f, 1)[0];
   exports.depth = &depth;
   exports.depth_slopes = NULL; /* a slot holds one depth */

   /* Before its real test, an overflow may give a sample the depth of any other. */
   if (is_pretest)
      return silk_test_pixel(ctx, draw, buffers, tests, setup, f.pixel, ctx->all_samples, exports)
                ? f.mask
                : 0;

   const unsigned passed =
      silk_test_pixel(ctx, draw, buffers, tests, setup, f.pixel, f.mask, exports);
   if (passed || tests->stencil)
      update_table(ctx, draw, buffers, tests, f.pixel, passed);
   return passed;
}

static void
test_list(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
          struct silk_tile_buffers *buffers, struct silk_fragment_list *list)
{
   const struct silk_zs_state *zs = &draw->state->zs;
   const struct silk_fragment *end = &list->fragments[list->fragment_count];
   struct silk_fragment *out = &list->fragments[list->tested];
   for (const struct silk_fragment *in = out; in != end; in++) {
      struct silk_fragment f = *in;
      if (!(f.pixel & SILK_BLOCK))
         f.mask = test_entry(ctx, draw, buffers, &zs->early, zs->order.late, &list->setups[f.setup],
                             f, (struct silk_exports){0});
      *out = f;
      out += f.mask != 0;
   }
   list->fragment_count = out - list->fragments;
}

static void
test_writes(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            struct silk_tile_buffers *buffers, const struct silk_batch *batch,
            struct silk_write *first, const struct silk_write *end)
{
   for (struct silk_write *write = first; write != end; write++) {
      float depth;
      const struct silk_fragment f = {0, write->pixel, write->mask, batch->cover[write->lane]};
      write->mask =
         test_entry(ctx, draw, buffers, &draw->state->zs.late, false, batch->setup[write->lane], f,
                    silk_lane_exports(ctx, draw->state, batch, write->lane, &depth));
   }
}

/* A pixel is decided with its block only if its entry has one slot, and will still have one. */
static struct silk_block_result
test_block(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
           struct silk_tile_buffers *buffers, const struct silk_tests *tests,
           const struct silk_block *block)
{
   const unsigned entries =
      block->partial | (block->whole & silk_tables_of(ctx)->split[block->number]);
   const struct silk_block simple = {block->setup, block->number, block->whole & ~entries,
                                     .exported_depths = block->exported_depths};
   struct silk_block_result result = silk_test_flat_block(ctx, draw, buffers, tests, &simple);
   result.undecided |= entries;
   return result;
}

static bool
are_only_less(const struct silk_tests *tests)
{
   return tests->depth && (tests->depth_func | SILK_EQUAL) == PIPE_FUNC_LEQUAL && !tests->stencil &&
          !tests->counts;
}

/* Every fragment changes the slots, so even a draw with no tests has a kernel. */
static void
choose_tests(const struct silk_tile_ctx *ctx, struct silk_active_draw *draw)
{
   static const struct silk_test_kernels simple = {test_simple_list, test_writes,
                                                   .block = test_block};
   static const struct silk_test_kernels general = {test_list, test_writes, .block = test_block};
   const struct silk_zs_state *zs = &draw->state->zs;
   const bool writes_color = draw->state->attachments_written & 1;
   const bool is_simple =
      are_only_less(&zs->early) && ctx->compress && !zs->order.late && writes_color;
   draw->early = is_simple ? &simple : &general;
   draw->late = zs->order.late ? &general : NULL;
   draw->tests_read_colors = !writes_color;
}

const struct silk_layout_hooks SILK_KERNEL(silk_bounded_layout) = {silk_tables_open, choose_tests,
                                                                   silk_tables_save};
