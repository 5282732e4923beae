/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Inserts a fragment into a bounded entry: tests it at one depth against the decompressed samples,
 * gives what it changed slots of their own, and compresses the indices again.
 *
 * Slots follow from the tests alone, so colours can still be shaded late and blended in packs.
 */
#include "base/gather.h"
#include "tile/centroid.h"
#include "tile/samples.h"

SILK_INLINE bool
covers_center(const struct silk_tile_worker *w, const struct silk_setup *setup, unsigned pixel)
{
   const struct silk_vertex *v[3];
   silk_unrolled (k, 3)
      v[k] = (const struct silk_vertex *)setup->vertex[k];
   const int64_t x =
      (w->coord.x + (int)SILK_PIXEL_X(pixel)) * SILK_SUBPIXELS + SILK_SUBPIXELS / 2 - v[0]->x_sub;
   const int64_t y =
      (w->coord.y + (int)SILK_PIXEL_Y(pixel)) * SILK_SUBPIXELS + SILK_SUBPIXELS / 2 - v[0]->y_sub;
   const int64_t x1 = v[1]->x_sub - v[0]->x_sub, y1 = v[1]->y_sub - v[0]->y_sub;
   const int64_t x2 = v[2]->x_sub - v[0]->x_sub, y2 = v[2]->y_sub - v[0]->y_sub;
   const int64_t w1 = x * y2 - y * x2, w2 = y * x1 - x * y1, area = x1 * y2 - x2 * y1;
   return (w1 | w2 | (area - (setup->parallelogram ? SILK_MAX(w1, w2) : w1 + w2))) >= 0;
}

/* Section 3.1: a fragment has the depth at the centre, or if that is outside, at the mean of the
 * covered samples. Lanes past `count` repeat the last fragment. */
SILK_INLINE vf
fragment_depths(const struct silk_tile_worker *w, const struct silk_fragment *fragments,
                unsigned count)
{
   const float *planes[SILK_LANES];
   int32_t pixels[SILK_LANES], centered[SILK_LANES];
   struct silk_covers covers;
   for (unsigned i = 0; i < SILK_LANES; i++) {
      const struct silk_fragment f = fragments[SILK_MIN(i, count - 1)];
      const unsigned pixel = f.pixel & ~SILK_BLOCK;
      silk_set_cover(&covers, i, silk_pattern_at(w->pattern, pixel), f.cover);
      pixels[i] = (int32_t)pixel;
      centered[i] = covers_center(w, &w->setups[f.setup], pixel);
      planes[i] = &w->setups[f.setup].plane.z;
   }

   vf gathered[4];
   vf_gather4(planes, 0, gathered);
   const struct {
      vf z, dx, dy;
   } plane = {gathered[0], gathered[1], gathered[2]};
   const vi pixel = vi_load(pixels, 0);
   vf offset[2];
   vi_store(covers.sums, 0, vi_load(covers.sums, 0) & (vi_load(centered, 0) == 0));
   silk_find_centroids(&covers, w->target->pattern->count, offset);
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
add_slots(const struct silk_tile_worker *w, unsigned attachments, unsigned pixel,
          struct silk_table *table, unsigned samples)
{
   for (unsigned same; samples; samples &= ~same) {
      same = samples;
      silk_foreach_bit (i, attachments & w->open) {
         if (!silk_tile_is_expanded(&w->tiles[i], pixel))
            continue;
         const uint32_t *values = w->tiles[i].sample[0][pixel];
         unsigned equal = 0;
         silk_foreach_part (p)
            equal |= vi_bits(vi_load(values, p) == (int32_t)values[__builtin_ctz(samples)], p);
         same &= equal;
      }
      add_slot(table, same);
   }
}

static void
update_table(struct silk_tile_worker *w, const struct silk_tests *tests, unsigned pixel,
             unsigned passed)
{
   const struct silk_fragment_state *state = w->draw->state;
   const unsigned depth = 1u << SILK_DEPTH, stencil = 1u << SILK_STENCIL, bit = 1u << pixel % 16;
   struct silk_table *table = &w->tables.at[pixel];
   uint16_t *split = &w->tables.split[pixel / 16];
   const struct silk_table old =
      *split & bit ? *table : (struct silk_table){.count = 1, .slots = {w->all_samples}};

   /* Blending with an invalid colour gives an invalid one. */
   table->count = 0;
   table->invalid = old.invalid & ~(state->replaces_colors ? passed : 0);
   for (unsigned k = 0; k < old.count; k++) {
      add_slots(w, tests->stencil ? stencil : 0, pixel, table, old.slots[k] & ~passed);
      add_slot(table, state->replaces_colors ? 0 : old.slots[k] & passed);
   }
   if (state->replaces_colors)
      add_slots(w, tests->writes_depth ? stencil : depth | stencil, pixel, table, passed);
   else if (!(state->attachments_written & 1))
      silk_table_join_equal(w, pixel, table);

   silk_table_compress(table, w->target->bounded->table_size, w->target->bounded->samples);
   *split = (*split & ~bit) | (table->count > 1 || table->invalid ? bit : 0);
   silk_foreach_bit (i, table->invalid ? w->open & (depth | stencil) : 0)
      silk_tile_inherit(&w->tiles[i], pixel, table->invalid);
}

/* With no stencil test, a fragment commonly needs one more slot or none. If there is room, the
 * table is updated as one vector. */
SILK_INLINE bool
update_roomy_table(struct silk_tile_worker *w, unsigned pixel, unsigned passed, bool replaces)
{
   struct silk_table *table = &w->tables.at[pixel];
   uint16_t *split = &w->tables.split[pixel / 16];
   const unsigned limit = w->target->bounded->table_size, bit = pixel % 16;
   const int32_t was_split = -(*split >> bit & 1), all = (int32_t)w->all_samples;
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
ztest_less(struct silk_tile_worker *w, const struct silk_tests *tests,
           const struct silk_setup *setup, struct silk_fragment f, float depth)
{
   struct silk_tile *tile = &w->tiles[SILK_DEPTH];
   vi fresh[SILK_PARTS], old[SILK_PARTS], nearest[SILK_PARTS];
   silk_constant_z_samples(w, setup, depth, fresh);
   silk_load_samples(tile, 0, f.pixel, silk_tile_is_expanded(tile, f.pixel), old);
   const unsigned passed =
      silk_keep_less(fresh, old, vi_splat(tests->depth_func == PIPE_FUNC_LEQUAL), f.mask, nearest);

   if (tests->writes_depth && passed) {
      silk_foreach_part (p)
         vi_store(tile->sample[0][f.pixel], p, nearest[p]);
      tile->pixel[0][f.pixel] = fresh[0][0];
      silk_tile_set_expanded(tile, f.pixel, passed != w->all_samples);
   }
   return passed;
}

SILK_INLINE unsigned
test_simple_entry(struct silk_tile_worker *w, const struct silk_tests *tests,
                  struct silk_fragment f, float depth)
{
   const bool replaces = w->draw->state->replaces_colors;
   const unsigned passed = ztest_less(w, tests, &w->setups[f.setup], f, depth);
   const bool one_value =
      !replaces ||
      (tests->writes_depth &&
       !(w->open >> SILK_STENCIL & 1 && silk_tile_is_expanded(&w->tiles[SILK_STENCIL], f.pixel)));
   if (passed && !(one_value && w->target->bounded->table_size <= SILK_LANES &&
                   update_roomy_table(w, f.pixel, passed, replaces)))
      update_table(w, tests, f.pixel, passed);
   return passed;
}

void
silk_test_simple_entries(struct silk_tile_worker *w)
{
   enum { CHUNK = 64 };
   const struct silk_fragment *end = &w->fragments[w->fragment_count];
   struct silk_fragment *out = &w->fragments[w->tested];

   /* Depths come in a loop of their own, where no mispredicted branch waits for their latency. */
   for (const struct silk_fragment *in = out; in < end; in += CHUNK) {
      const unsigned count = SILK_MIN(end - in, CHUNK);
      float depths[CHUNK];
      for (unsigned i = 0; i < count; i += SILK_LANES)
         vf_store(depths + i, 0, fragment_depths(w, in + i, count - i));
      for (unsigned i = 0; i < count; i++) {
         struct silk_fragment f = in[i];
         if (!(f.pixel & SILK_BLOCK))
            f.mask = test_simple_entry(w, &w->draw->state->early, f, depths[i]);
         *out = f;
         out += f.mask != 0;
      }
   }
   w->fragment_count = out - w->fragments;
}

unsigned
silk_test_entry(struct silk_tile_worker *w, const struct silk_tests *tests,
                struct silk_setup *setup, struct silk_fragment f, struct silk_exports exports)
{
   const struct silk_fragment_state *state = w->draw->state;
   f.setup = setup - w->setups;
   const float depth = exports.depth ? *exports.depth : fragment_depths(w, &f, 1)[0];
   exports.depth = &depth;

   /* Before its real test, an overflow may give a sample the depth of any other. */
   if (state->order.late && tests == &state->early)
      return silk_test_pixel(w, tests, setup, f.pixel, w->all_samples, exports) ? f.mask : 0;

   const unsigned passed = silk_test_pixel(w, tests, setup, f.pixel, f.mask, exports);
   if (passed || tests->stencil)
      update_table(w, tests, f.pixel, passed);
   return passed;
}
