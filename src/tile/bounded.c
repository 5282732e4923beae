/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Inserts a fragment into a bounded entry: tests it at one depth against the decompressed samples,
 * gives what it changed slots of their own, and compresses the indices again.
 *
 * Slots follow from the tests alone, so colours can still be shaded late and blended in packs.
 */
#include "tile/samples.h"

static bool
covers_center(const struct silk_tile_worker *w, const struct silk_setup *setup, unsigned pixel)
{
   const struct silk_vertex *v[3];
   silk_unrolled (k, 3)
      v[k] = (const struct silk_vertex *)setup->vertex[k];
   const int64_t x =
      (w->place.x + (int)SILK_PIXEL_X(pixel)) * SILK_SUBPIXELS + SILK_SUBPIXELS / 2 - v[0]->x_sub;
   const int64_t y =
      (w->place.y + (int)SILK_PIXEL_Y(pixel)) * SILK_SUBPIXELS + SILK_SUBPIXELS / 2 - v[0]->y_sub;
   const int64_t x1 = v[1]->x_sub - v[0]->x_sub, y1 = v[1]->y_sub - v[0]->y_sub;
   const int64_t x2 = v[2]->x_sub - v[0]->x_sub, y2 = v[2]->y_sub - v[0]->y_sub;
   const int64_t w1 = x * y2 - y * x2, w2 = y * x1 - x * y1, area = x1 * y2 - x2 * y1;
   return (w1 | w2 | (area - (setup->parallelogram ? SILK_MAX(w1, w2) : w1 + w2))) >= 0;
}

/* Section 3.1: at the centre, or if that is outside, at the mean of the covered samples. */
static float
fragment_depth(const struct silk_tile_worker *w, const struct silk_setup *setup, unsigned pixel,
               unsigned cover)
{
   const struct silk_pattern *pattern = silk_pattern_at(w->pattern, pixel);
   int32_t sum = 0;
   silk_unrolled (k, 4)
      sum += pattern->subset_sums[k][cover >> 4 * k & 15];
   sum &= -(int32_t)((cover != w->all_samples) & !covers_center(w, setup, pixel));

   const int32_t y = (sum + 0x8000) >> 16, x = sum - y * 0x10000;
   const float share = 1.0f / (float)(SILK_SUBPIXELS * silk_count_bits(cover));
   const struct silk_plane plane = setup->plane;
   return SILK_PLANE_DEPTH(plane,
                           SILK_PLANE_RISE(plane, w->pixel_xy[pixel][0], w->pixel_xy[pixel][1]),
                           SILK_PLANE_RISE(plane, (float)x * share, (float)y * share));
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
         if (!silk_tile_is_spilled(&w->tiles[i], pixel))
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

unsigned
silk_test_entry(struct silk_tile_worker *w, const struct silk_tests *tests,
                struct silk_setup *setup, struct silk_fragment f, struct silk_exports exports)
{
   const struct silk_fragment_state *state = w->draw->state;
   const float depth = exports.depth ? *exports.depth : fragment_depth(w, setup, f.pixel, f.cover);
   exports.depth = &depth;

   /* Before its real test, an overflow may give a sample the depth of any other. */
   if (state->order.late && tests == &state->early)
      return silk_test_pixel(w, tests, setup, f.pixel, w->all_samples, exports) ? f.mask : 0;

   const unsigned passed = silk_test_pixel(w, tests, setup, f.pixel, f.mask, exports);
   if (passed || tests->stencil)
      update_table(w, tests, f.pixel, passed);
   return passed;
}
