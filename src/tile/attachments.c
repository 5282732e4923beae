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
   w->occludes = !(debug & SILK_DEBUG_NO_OCCLUDE);
   w->merges = !(debug & SILK_DEBUG_NO_MERGE);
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

static void
count_linear(struct silk_tile_worker *w, const struct silk_linear *image)
{
   const struct silk_rect part = silk_rect_intersect(image->bounds, silk_place_rect(w->place));
   w->counters.value[SILK_COUNT_BUFFER_BYTES] +=
      (uint64_t)(part.x1 - part.x0) * (part.y1 - part.y0) * image->field.size_B;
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
         w->counters.value[SILK_COUNT_BUFFER_BYTES] +=
            silk_store_load(attachment->store, slot_of(attachment, w->place), tile);
      } else {
         tile->words = attachment->words;
         tile->plane_count = 0;
         memset(tile->spilled, 0, sizeof(tile->spilled));
         silk_linear_load(&attachment->linear, w->place, tile);
         count_linear(w, &attachment->linear);
      }

      if (!w->compress && attachment->store)
         silk_tile_spill_all(tile, w->target->depth_format, w->stored_pattern);
   }
   w->open |= set;
}

void
silk_attachments_prefetch(const struct silk_tile_worker *w, bool has_draws)
{
   const struct silk_attachment *color = &w->target->attachments[0];
   if (w->target->resolve.wanted && w->place.layer == 0)
      silk_linear_prefetch(&w->target->resolve.to, w->place);
   else if (!color->store && w->place.layer < color->layers && (has_draws || color->clear))
      silk_linear_prefetch(&color->linear, w->place);
}

void
silk_attachments_undo(struct silk_tile_worker *w)
{
   for (const struct silk_attachment *a = w->target->attachments;
        a < w->target->attachments + SILK_ATTACHMENTS; a++) {
      if (a->store && w->place.layer < a->layers)
         silk_store_undo(a->store, slot_of(a, w->place));
   }
}

static void
save(struct silk_tile_worker *w, unsigned index)
{
   const struct silk_attachment *attachment = &w->target->attachments[index];
   struct silk_tile *tile = &w->tiles[index];
   if (!attachment->store) {
      silk_linear_save(&attachment->linear, w->place, tile);
      count_linear(w, &attachment->linear);
      return;
   }

   unsigned spills;
   const size_t size_B =
      silk_store_save(attachment->store, slot_of(attachment, w->place), tile, &spills);
   w->failed |= !size_B;
   w->counters.value[SILK_COUNT_STORED_BYTES] += size_B;
   w->counters.value[SILK_COUNT_BUFFER_BYTES] += size_B;
   if (index <= SILK_DEPTH)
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

   const struct silk_attachment *attachment = &w->target->attachments[resolve->attachment];
   const bool only_averages = resolve->resolver.mode <= SILK_RESOLVE_FLOATS &&
                              pattern->groups == 1 && !attachment->store->bounded;
   if (only_averages && w->compress && attachment->clear && !(w->open >> resolve->attachment & 1)) {
      silk_linear_fill(&resolve->to, w->place, attachment->clear_value);
      return;
   }

   silk_attachments_open(w, 1u << resolve->attachment);
   if (sums) {
      silk_tile_accumulate(tile, &resolve->resolver, w->sums);
      if (w->place.group + 1 < pattern->groups)
         return;
      silk_tile_resolve_sums(tile, &resolve->resolver, w->sums, pattern->count * pattern->groups);
   } else if (!w->has_means) {
      silk_tile_resolve(tile, &resolve->resolver, pattern, w->target->depth_format);
   }
   const struct silk_store *store = w->target->attachments[resolve->attachment].store;
   if (store->bounded && store == store->bounded->parts[SILK_PART_COLOR]) {
      silk_tables_survey(w, store,
                         silk_rect_intersect(resolve->to.bounds, silk_place_rect(w->place)),
                         resolve->resolver.mode == SILK_RESOLVE_BLACK ? tile->pixel[0] : NULL);
   }
   silk_linear_save(&resolve->to, w->place, tile);
}

void
silk_attachments_close(struct silk_tile_worker *w)
{
   const struct silk_target *target = w->target;
   const unsigned saved = w->has_tables ? silk_tables_close(w) : 0;
   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++) {
      const struct silk_attachment *attachment = &target->attachments[i];
      if (w->place.layer >= attachment->layers || (saved >> i & 1))
         continue;
      if (w->dirty >> i & 1) {
         save(w, i);
      } else if (attachment->clear && attachment->store) {
         silk_store_clear(attachment->store, slot_of(attachment, w->place),
                          attachment->clear_value);
      } else if (attachment->clear) {
         silk_linear_fill(&attachment->linear, w->place, attachment->clear_value);
         count_linear(w, &attachment->linear);
      }
   }

   const struct silk_resolve *resolve = &target->resolve;
   if (resolve->wanted && w->place.layer == 0 &&
       !silk_rect_is_empty(silk_rect_intersect(resolve->to.bounds, silk_place_rect(w->place))))
      resolve_place(w, resolve);
   w->open = w->dirty = 0;
}
