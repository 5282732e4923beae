/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/bounded/tables.h"

#include "tile/output/attachments.h"

static const uint8_t attachment_of[SILK_BOUNDED_ASPECTS] = {0, SILK_DEPTH, SILK_STENCIL};

static bool
slots_are_equal(const struct silk_tile_buffers *buffers, unsigned pixel, unsigned a, unsigned b)
{
   silk_foreach_bit (i, buffers->open) {
      if (silk_tile_sample(&buffers->tiles[i], pixel, __builtin_ctz(a)) !=
          silk_tile_sample(&buffers->tiles[i], pixel, __builtin_ctz(b)))
         return false;
   }
   return true;
}

void
silk_table_join_equal(const struct silk_tile_buffers *buffers, unsigned pixel,
                      struct silk_table *table)
{
   unsigned count = 0;
   for (unsigned k = 0; k < table->count; k++) {
      unsigned same = 0;
      while (same < count && !slots_are_equal(buffers, pixel, table->slots[same], table->slots[k]))
         same++;
      table->slots[same] = table->slots[k] | (same < count ? table->slots[same] : 0);
      count += same == count;
   }
   table->count = count;
}

/* Some aspects have been cleared, so slots may no longer differ. A new colour is valid everywhere.
 */
static void
follow_clear(const struct silk_tile_ctx *ctx, const struct silk_tile_buffers *buffers,
             bool color_cleared)
{
   for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++) {
      silk_foreach_bit (i, silk_tables_of(ctx)->split[block]) {
         struct silk_table *table = &silk_tables_of(ctx)->at[16 * block + i];
         for (unsigned k = 0; color_cleared && k < table->count; k++)
            table->slots[k] = silk_table_inherit(table->slots[k], table->invalid);
         table->invalid = color_cleared ? 0 : table->invalid;
         silk_table_join_equal(buffers, 16 * block + i, table);
      }
   }
}

void
silk_tables_open(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers)
{
   const struct silk_bounded *bounded = silk_bounded_target(ctx);
   const size_t tile_index =
      silk_msaa_tile_index(bounded->aspects[SILK_BOUNDED_ASPECT_COLOR], ctx->coord);
   unsigned held = 0;
   for (unsigned i = 0; i < SILK_BOUNDED_ASPECTS; i++) {
      if (!bounded->aspects[i])
         continue;
      struct silk_tile *tile = &buffers->tiles[attachment_of[i]];
      silk_attachments_open(ctx, buffers, 1u << attachment_of[i]);
      if (tile->plane_count)
         silk_tile_expand_all(tile, ctx->target->depth_format, ctx->stored_pattern);
      if (!ctx->target->attachments[attachment_of[i]].clear &&
          silk_bounded_holds(bounded->aspects[i], tile_index))
         held |= 1u << i;
   }

   memset(silk_tables_of(ctx)->split, 0, sizeof(silk_tables_of(ctx)->split));
   if (held)
      ctx->tally->counters.value[SILK_COUNT_BUFFER_BYTES] +=
         silk_bounded_load_tables(bounded, tile_index, silk_tables_of(ctx));
   if (bounded->tiles[tile_index].is_cleared || held != bounded->tiles[tile_index].held)
      follow_clear(ctx, buffers, !(held >> SILK_BOUNDED_ASPECT_COLOR & 1));
}

unsigned
silk_tables_save(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers)
{
   struct silk_bounded *bounded = silk_bounded_target(ctx);
   const size_t tile_index =
      silk_msaa_tile_index(bounded->aspects[SILK_BOUNDED_ASPECT_COLOR], ctx->coord);
   const struct silk_tile *tiles[SILK_BOUNDED_ASPECTS] = {0};
   unsigned saved = 0;
   for (unsigned i = 0; i < SILK_BOUNDED_ASPECTS; i++) {
      const unsigned index = attachment_of[i];
      if (!bounded->aspects[i])
         continue;
      /* A flat stencil stays out of the entries, so that clearing the rest needs no load. */
      if (i != SILK_BOUNDED_ASPECT_STENCIL || (buffers->dirty >> index & 1) ||
          (bounded->aspects[i]->tiles[tile_index].in_use &&
           !ctx->target->attachments[index].clear)) {
         tiles[i] = &buffers->tiles[index];
         saved |= 1u << index;
      }
   }

   const size_t size_B = silk_bounded_save(bounded, tile_index, tiles, silk_tables_of(ctx));
   ctx->tally->counters.value[SILK_COUNT_STORED_BYTES] += size_B;
   ctx->tally->counters.value[SILK_COUNT_BUFFER_BYTES] += size_B;

   /* For a resolve that follows. */
   for (unsigned block = 0; bounded->tiles[tile_index].has_invalid && block < SILK_TILE_BLOCKS;
        block++) {
      silk_foreach_bit (i, silk_tables_of(ctx)->split[block])
         silk_tile_inherit(&buffers->tiles[0], 16 * block + i,
                           silk_tables_of(ctx)->at[16 * block + i].invalid);
   }
   return saved;
}
