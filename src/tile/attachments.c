/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Brings attachments into a worker's tiles when a draw first needs them, and puts them back. */
#include "base/settings.h"
#include "tile/worker.h"

void
silk_tile_worker_init(struct silk_tile_worker *w, unsigned debug)
{
   w->compress = !(debug & SILK_DEBUG_NO_COMPRESS);
   w->blocks = !(debug & SILK_DEBUG_NO_BLOCKS);
   w->late_shading = !(debug & SILK_DEBUG_NO_LATE);
   w->pack = !(debug & SILK_DEBUG_NO_PACK);
   for (unsigned i = 0; i < SILK_TILE_PIXELS; i++) {
      w->pixel_at[SILK_PIXEL_Y(i) * SILK_TILE_SIZE + SILK_PIXEL_X(i)] = i;
      w->pixel_xy[i][0] = (float)SILK_PIXEL_X(i);
      w->pixel_xy[i][1] = (float)SILK_PIXEL_Y(i);
   }
}

static size_t
slot_of(const struct silk_attachment *attachment, struct silk_place place)
{
   place.layer += attachment->first_layer;
   return silk_store_slot(attachment->store, place);
}

void
silk_attachments_open(struct silk_tile_worker *w, unsigned set)
{
   silk_foreach_bit (i, set & ~w->open) {
      const struct silk_attachment *attachment = &w->target->attachments[i];
      struct silk_tile *tile = &w->tiles[i];
      if (attachment->clear || w->place.layer >= attachment->layers) {
         silk_tile_fill(tile, attachment->words, attachment->clear_value);
      } else if (attachment->store) {
         silk_store_load(attachment->store, slot_of(attachment, w->place), tile);
      } else {
         tile->words = attachment->words;
         tile->plane_count = 0;
         memset(tile->spilled, 0, sizeof(tile->spilled));
         silk_linear_load(&attachment->linear, w->place, tile);
      }

      if (!w->compress && attachment->store)
         silk_tile_spill_all(tile, w->target->depth_format, w->stored_pattern);
   }
   w->open |= set;
}

static void
save(struct silk_tile_worker *w, unsigned index)
{
   const struct silk_attachment *attachment = &w->target->attachments[index];
   struct silk_tile *tile = &w->tiles[index];
   if (!attachment->store) {
      silk_linear_save(&attachment->linear, w->place, tile);
      return;
   }

   unsigned spills;
   const size_t size_B =
      silk_store_save(attachment->store, slot_of(attachment, w->place), tile, &spills);
   w->failed |= !size_B;
   w->counters.value[SILK_COUNT_STORED_BYTES] += size_B;
   if (index != SILK_STENCIL)
      w->counters
         .value[index == SILK_DEPTH ? SILK_COUNT_SPILLED_DEPTH : SILK_COUNT_SPILLED_COLOR] +=
         spills;
}

/* With several groups of samples, colours are summed over all, and other values are the first's. */
static void
resolve_place(struct silk_tile_worker *w, const struct silk_resolve *resolve)
{
   const struct silk_pattern *pattern = w->stored_pattern;
   struct silk_tile *tile = &w->tiles[resolve->attachment];
   const bool sums = pattern->groups > 1 && (resolve->resolver.mode == SILK_RESOLVE_BYTES ||
                                             resolve->resolver.mode == SILK_RESOLVE_FLOATS);
   if (!sums && w->place.group > 0)
      return;

   silk_attachments_open(w, 1u << resolve->attachment);
   if (sums) {
      silk_tile_accumulate(tile, &resolve->resolver, w->sums);
      if (w->place.group + 1 < pattern->groups)
         return;
      silk_tile_resolve_sums(tile, &resolve->resolver, w->sums, pattern->count * pattern->groups);
   } else {
      silk_tile_resolve(tile, &resolve->resolver, pattern, w->target->depth_format);
   }
   silk_linear_save(&resolve->to, w->place, tile);
}

void
silk_attachments_close(struct silk_tile_worker *w)
{
   const struct silk_target *target = w->target;
   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++) {
      const struct silk_attachment *attachment = &target->attachments[i];
      if (w->place.layer >= attachment->layers)
         continue;
      if (w->dirty >> i & 1)
         save(w, i);
      else if (attachment->clear && attachment->store)
         silk_store_clear(attachment->store, slot_of(attachment, w->place),
                          attachment->clear_value);
      else if (attachment->clear)
         silk_linear_fill(&attachment->linear, w->place, attachment->clear_value);
   }

   const struct silk_resolve *resolve = &target->resolve;
   if (resolve->wanted && w->place.layer == 0 &&
       !silk_rect_is_empty(silk_rect_intersect(resolve->to.bounds, silk_place_rect(w->place))))
      resolve_place(w, resolve);
   w->open = w->dirty = 0;
}
