/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Brings attachments into a worker's tiles when a draw first needs them, and puts them back. */
#include "config/settings.h"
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
slot_of(const struct silk_attachment *attachment, struct silk_tile_coord coord)
{
   coord.layer += attachment->first_layer;
   return silk_msaa_tile_index(attachment->msaa, coord);
}

static void
count_linear(struct silk_tile_worker *w, const struct silk_linear *image)
{
   const struct silk_rect part = silk_rect_intersect(image->bounds, silk_tile_rect(w->coord));
   w->counters.value[SILK_COUNT_BUFFER_BYTES] +=
      (uint64_t)(part.x1 - part.x0) * (part.y1 - part.y0) * image->field.size_B;
}

void
silk_attachments_open(struct silk_tile_worker *w, unsigned set)
{
   silk_foreach_bit (i, set & ~w->open) {
      const struct silk_attachment *attachment = &w->target->attachments[i];
      struct silk_tile *tile = &w->tiles[i];
      if (attachment->clear || w->coord.layer >= attachment->layers) {
         silk_tile_fill(tile, attachment->words, attachment->clear_value);
      } else if (attachment->msaa) {
         w->counters.value[SILK_COUNT_BUFFER_BYTES] +=
            silk_msaa_load(attachment->msaa, slot_of(attachment, w->coord), tile);
      } else {
         tile->words = attachment->words;
         tile->plane_count = 0;
         memset(tile->expanded, 0, sizeof(tile->expanded));
         silk_linear_load(&attachment->linear, w->coord, tile);
         count_linear(w, &attachment->linear);
      }

      if (!w->compress && attachment->msaa)
         silk_tile_expand_all(tile, w->target->depth_format, w->stored_pattern);
   }
   w->open |= set;
}

void
silk_attachments_prefetch(const struct silk_tile_worker *w, bool has_draws)
{
   const struct silk_attachment *color = &w->target->attachments[0];
   if (w->target->resolve.wanted && w->coord.layer == 0)
      silk_linear_prefetch(&w->target->resolve.to, w->coord);
   else if (!color->msaa && w->coord.layer < color->layers && (has_draws || color->clear))
      silk_linear_prefetch(&color->linear, w->coord);
}

void
silk_attachments_undo(struct silk_tile_worker *w)
{
   for (const struct silk_attachment *a = w->target->attachments;
        a < w->target->attachments + SILK_ATTACHMENTS; a++) {
      if (a->msaa && w->coord.layer < a->layers)
         silk_msaa_undo(a->msaa, slot_of(a, w->coord));
   }
}

static void
save(struct silk_tile_worker *w, unsigned index)
{
   const struct silk_attachment *attachment = &w->target->attachments[index];
   struct silk_tile *tile = &w->tiles[index];
   if (!attachment->msaa) {
      silk_linear_save(&attachment->linear, w->coord, tile);
      count_linear(w, &attachment->linear);
      return;
   }

   unsigned expansions;
   const size_t size_B =
      silk_msaa_save(attachment->msaa, slot_of(attachment, w->coord), tile, &expansions);
   w->failed |= !size_B;
   w->counters.value[SILK_COUNT_STORED_BYTES] += size_B;
   w->counters.value[SILK_COUNT_BUFFER_BYTES] += size_B;
   if (index <= SILK_DEPTH)
      w->counters
         .value[index == SILK_DEPTH ? SILK_COUNT_EXPANDED_DEPTH : SILK_COUNT_EXPANDED_COLOR] +=
         expansions;
}

/* With several sample passes, colours are summed over all, and other values are the first's. */
static void
resolve_place(struct silk_tile_worker *w, const struct silk_resolve *resolve)
{
   const struct silk_pattern *pattern = w->stored_pattern;
   struct silk_tile *tile = &w->tiles[resolve->attachment];
   const bool sums = pattern->sample_passes > 1 && (resolve->resolver.mode == SILK_RESOLVE_BYTES ||
                                                    resolve->resolver.mode == SILK_RESOLVE_FLOATS);
   if (!sums && w->coord.sample_pass > 0)
      return;

   const struct silk_attachment *attachment = &w->target->attachments[resolve->attachment];
   const bool only_averages = resolve->resolver.mode <= SILK_RESOLVE_FLOATS &&
                              pattern->sample_passes == 1 && !attachment->msaa->bounded;
   if (only_averages && w->compress && attachment->clear && !(w->open >> resolve->attachment & 1)) {
      silk_linear_fill(&resolve->to, w->coord, attachment->clear_value);
      return;
   }

   silk_attachments_open(w, 1u << resolve->attachment);
   if (sums) {
      silk_tile_accumulate(tile, &resolve->resolver, w->sums);
      if (w->coord.sample_pass + 1 < pattern->sample_passes)
         return;
      silk_tile_resolve_sums(tile, &resolve->resolver, w->sums,
                             pattern->count * pattern->sample_passes);
   } else if (!w->has_means) {
      silk_tile_resolve(tile, &resolve->resolver, pattern, w->target->depth_format);
   }
   const struct silk_msaa_surface *msaa = w->target->attachments[resolve->attachment].msaa;
   if (msaa->bounded && msaa == msaa->bounded->aspects[SILK_BOUNDED_ASPECT_COLOR]) {
      silk_tables_survey(w, msaa, silk_rect_intersect(resolve->to.bounds, silk_tile_rect(w->coord)),
                         resolve->resolver.mode == SILK_RESOLVE_BLACK ? tile->pixel[0] : NULL);
   }
   silk_linear_save(&resolve->to, w->coord, tile);
}

void
silk_attachments_close(struct silk_tile_worker *w)
{
   const struct silk_target *target = w->target;
   const unsigned saved = w->has_tables ? silk_tables_close(w) : 0;
   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++) {
      const struct silk_attachment *attachment = &target->attachments[i];
      if (w->coord.layer >= attachment->layers || (saved >> i & 1))
         continue;
      if (w->dirty >> i & 1) {
         save(w, i);
      } else if (attachment->clear && attachment->msaa) {
         silk_msaa_clear(attachment->msaa, slot_of(attachment, w->coord), attachment->clear_value);
      } else if (attachment->clear) {
         silk_linear_fill(&attachment->linear, w->coord, attachment->clear_value);
         count_linear(w, &attachment->linear);
      }
   }

   const struct silk_resolve *resolve = &target->resolve;
   if (resolve->wanted && w->coord.layer == 0 &&
       !silk_rect_is_empty(silk_rect_intersect(resolve->to.bounds, silk_tile_rect(w->coord))))
      resolve_place(w, resolve);
   w->open = w->dirty = 0;
}
