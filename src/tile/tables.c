/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A tile of bounded entries while it is drawn: its samples are decompressed into the ordinary
 * tiles, and `w->tables` says which of them share a slot. */
#include "tile/worker.h"

static const uint8_t attachment_of[SILK_BOUNDED_ASPECTS] = {0, SILK_DEPTH, SILK_STENCIL};

static bool
slots_are_equal(const struct silk_tile_worker *w, unsigned pixel, unsigned a, unsigned b)
{
   silk_foreach_bit (i, w->open) {
      if (silk_tile_sample(&w->tiles[i], pixel, __builtin_ctz(a)) !=
          silk_tile_sample(&w->tiles[i], pixel, __builtin_ctz(b)))
         return false;
   }
   return true;
}

void
silk_table_join_equal(const struct silk_tile_worker *w, unsigned pixel, struct silk_table *table)
{
   unsigned count = 0;
   for (unsigned k = 0; k < table->count; k++) {
      unsigned same = 0;
      while (same < count && !slots_are_equal(w, pixel, table->slots[same], table->slots[k]))
         same++;
      table->slots[same] = table->slots[k] | (same < count ? table->slots[same] : 0);
      count += same == count;
   }
   table->count = count;
}

/* Some parts have been cleared, so slots may no longer differ. A new colour is valid everywhere. */
static void
follow_clear(struct silk_tile_worker *w, bool color_cleared)
{
   for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++) {
      silk_foreach_bit (i, w->tables.split[block]) {
         struct silk_table *table = &w->tables.at[16 * block + i];
         for (unsigned k = 0; color_cleared && k < table->count; k++)
            table->slots[k] = silk_table_inherit(table->slots[k], table->invalid);
         table->invalid = color_cleared ? 0 : table->invalid;
         silk_table_join_equal(w, 16 * block + i, table);
      }
   }
}

void
silk_tables_open(struct silk_tile_worker *w)
{
   const struct silk_bounded *bounded = w->target->bounded;
   const size_t slot = silk_msaa_tile_index(bounded->aspects[SILK_BOUNDED_ASPECT_COLOR], w->coord);
   unsigned held = 0;
   for (unsigned i = 0; i < SILK_BOUNDED_ASPECTS; i++) {
      if (!bounded->aspects[i])
         continue;
      struct silk_tile *tile = &w->tiles[attachment_of[i]];
      silk_attachments_open(w, 1u << attachment_of[i]);
      if (tile->plane_count)
         silk_tile_expand_all(tile, w->target->depth_format, w->stored_pattern);
      if (!w->target->attachments[attachment_of[i]].clear &&
          silk_bounded_holds(bounded->aspects[i], slot))
         held |= 1u << i;
   }

   w->has_tables = true;
   memset(w->tables.split, 0, sizeof(w->tables.split));
   if (held)
      w->counters.value[SILK_COUNT_BUFFER_BYTES] +=
         silk_bounded_load_tables(bounded, slot, &w->tables);
   if (held != bounded->tiles[slot].held)
      follow_clear(w, !(held >> SILK_BOUNDED_ASPECT_COLOR & 1));
}

unsigned
silk_tables_close(struct silk_tile_worker *w)
{
   struct silk_bounded *bounded = w->target->bounded;
   const size_t slot = silk_msaa_tile_index(bounded->aspects[SILK_BOUNDED_ASPECT_COLOR], w->coord);
   const struct silk_tile *tiles[SILK_BOUNDED_ASPECTS] = {0};
   unsigned saved = 0;
   for (unsigned i = 0; i < SILK_BOUNDED_ASPECTS; i++) {
      const unsigned index = attachment_of[i];
      if (!bounded->aspects[i])
         continue;
      /* A flat stencil stays out of the entries, so that clearing the rest needs no load. */
      if (i != SILK_BOUNDED_ASPECT_STENCIL || (w->dirty >> index & 1) ||
          (bounded->aspects[i]->slots[slot].in_use && !w->target->attachments[index].clear)) {
         tiles[i] = &w->tiles[index];
         saved |= 1u << index;
      }
   }

   const size_t size_B = silk_bounded_save(bounded, slot, tiles, &w->tables);
   w->counters.value[SILK_COUNT_STORED_BYTES] += size_B;
   w->counters.value[SILK_COUNT_BUFFER_BYTES] += size_B;
   w->has_tables = false;

   /* For a resolve that follows. */
   for (unsigned block = 0; bounded->tiles[slot].has_invalid && block < SILK_TILE_BLOCKS; block++) {
      silk_foreach_bit (i, w->tables.split[block])
         silk_tile_inherit(&w->tiles[0], 16 * block + i, w->tables.at[16 * block + i].invalid);
   }
   return saved;
}

void
silk_tables_survey(struct silk_tile_worker *w, const struct silk_msaa_surface *color,
                   struct silk_rect area, uint32_t *view)
{
   const struct silk_bounded *bounded = color->bounded;
   const size_t slot = silk_msaa_tile_index(color, w->coord);
   const bool degraded = silk_bounded_holds(color, slot) && bounded->tiles[slot].has_invalid;
   unsigned pixels[SILK_MAX_SAMPLES] = {0}; /* by their number of invalid samples */

   pixels[0] = degraded ? 0 : (area.x1 - area.x0) * (area.y1 - area.y0);
   for (int y = area.y0; degraded && y < area.y1; y++) {
      for (int x = area.x0; x < area.x1; x++) {
         const unsigned invalid =
            silk_bounded_invalid_samples(bounded, slot, SILK_PIXEL_INDEX(x, y));
         pixels[invalid]++;
         if (view)
            view[SILK_PIXEL_INDEX(x, y)] += 0x111111 * invalid;
      }
   }
   for (unsigned valid = 1; valid <= bounded->samples; valid++) {
      const unsigned count = pixels[bounded->samples - valid];
      w->counters.value[SILK_COUNT_VALID_SAMPLES] += (uint64_t)valid * count;
      w->counters.value[SILK_COUNT_VALID_1_4 + (valid == 16 ? 4 : (valid - 1) / 4)] += count;
   }
}
