/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "samples/store.h"

#include <stdlib.h>

#include "base/memory.h"
#include "samples/bounded.h"

/* The first word of a spilled pixel is the offset in `data` of its samples. */
struct silk_stored_tile {
   uint32_t capacity_B, plane_count, planes_at;
   uint16_t spilled[SILK_TILE_BLOCKS];
   alignas(16) uint32_t data[];
};

struct silk_store_undo {
   struct silk_store_slot old;
   enum { UNSAVED, SET_ASIDE, UNDONE } state;
};

static size_t
count_slots(const struct silk_store *store)
{
   return silk_store_slot(store, (struct silk_place){.group = store->pattern->groups});
}

struct silk_store *
silk_store_create(unsigned width_px, unsigned height_px, unsigned layers, unsigned words,
                  const struct silk_pattern *pattern, struct silk_depth_format depth)
{
   const struct silk_store header = {
      .references = 1,
      .tiles_x = (width_px + SILK_TILE_SIZE - 1) / SILK_TILE_SIZE,
      .tiles_y = (height_px + SILK_TILE_SIZE - 1) / SILK_TILE_SIZE,
      .layers = layers,
      .words = words,
      .pattern = pattern,
      .depth = depth,
   };
   struct silk_store *store =
      silk_calloc(1, sizeof(*store) + count_slots(&header) * sizeof(store->slots[0]));
   if (store)
      *store = header;
   return store;
}

void
silk_store_unref(struct silk_store *store)
{
   if (!store || --store->references)
      return;
   if (store->bounded)
      silk_bounded_abandon(store);
   for (size_t i = 0; i < count_slots(store); i++)
      free(store->slots[i].stored);
   free(store);
}

void
silk_store_clear(struct silk_store *store, size_t index, const uint32_t *value)
{
   struct silk_store_slot *slot = &store->slots[index];
   if (!slot->in_use) {
      free(slot->stored);
      slot->stored = NULL;
   }
   slot->in_use = false;
   memcpy(slot->flat, value, store->words * sizeof(*value));
}

void
silk_store_clear_all(struct silk_store *store, const uint32_t *value)
{
   for (size_t i = 0; i < count_slots(store); i++)
      silk_store_clear(store, i, value);
}

/* A constant size lets the commonest count compile to a few vector moves. */
static inline void
copy_samples(uint32_t *to, const uint32_t *from, unsigned count)
{
   if (count == SILK_MAX_SAMPLES)
      memcpy(to, from, SILK_MAX_SAMPLES * sizeof(*to));
   else
      memcpy(to, from, count * sizeof(*to));
}

size_t
silk_store_load(const struct silk_store *store, size_t index, struct silk_tile *tile)
{
   const struct silk_store_slot *slot = &store->slots[index];
   if (!slot->in_use) {
      silk_tile_fill(tile, store->words, slot->flat);
      return 0;
   }
   if (!slot->stored)
      return silk_bounded_load(store, index, tile);

   const struct silk_stored_tile *stored = slot->stored;
   const unsigned words = store->words, count = store->pattern->count;
   tile->words = words;
   tile->plane_count = stored->plane_count;
   memset(tile->spilled, 0, sizeof(tile->spilled));
   for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++) {
      silk_foreach_bit (i, stored->spilled[block])
         tile->spilled[16 * block + i] = -1;
   }
   memcpy(tile->pixel, stored->data, words * sizeof(tile->pixel[0]));
   memcpy(tile->planes, stored->data + stored->planes_at,
          stored->plane_count * sizeof(tile->planes[0]));
   silk_tile_foreach_spilled (tile, i) {
      for (unsigned w = 0; w < words; w++)
         copy_samples(tile->sample[w][i], &stored->data[stored->data[i] + w * count], count);
   }
   return sizeof(*stored) + stored->planes_at * sizeof(uint32_t) +
          stored->plane_count * sizeof(tile->planes[0]);
}

/* Many spills are not worth a place in the cache: they are seldom read before the next clear. */
static void
save_spills(struct silk_stored_tile *stored, const struct silk_tile *tile, unsigned count,
            unsigned spills)
{
   const unsigned words = tile->words;
   unsigned at = words * SILK_TILE_PIXELS;
#ifdef __SSE2__
   if (count == SILK_MAX_SAMPLES && words == 1 && spills > SILK_TILE_PIXELS / 16) {
      silk_tile_foreach_spilled (tile, i) {
         for (unsigned s = 0; s < SILK_MAX_SAMPLES; s += 4)
            _mm_stream_si128((__m128i *)&stored->data[at + s],
                             _mm_load_si128((const __m128i *)&tile->sample[0][i][s]));
         at += SILK_MAX_SAMPLES;
      }
      at = SILK_TILE_PIXELS;
      silk_tile_foreach_spilled (tile, i) {
         stored->data[i] = at;
         at += SILK_MAX_SAMPLES;
      }
      _mm_sfence();
      return;
   }
#endif
   silk_tile_foreach_spilled (tile, i) {
      stored->data[i] = at;
      for (unsigned w = 0; w < words; w++, at += count)
         copy_samples(stored->data + at, tile->sample[w][i], count);
   }
}

/* Slack spares a moving scene most reallocations, and the upper bound gives memory back. */
static bool
fit_slot(struct silk_store_slot *slot, size_t size_B)
{
   const size_t capacity_B = slot->stored ? slot->stored->capacity_B : 0;
   if (size_B <= capacity_B && capacity_B <= 2 * size_B)
      return true;

   struct silk_stored_tile *stored = silk_malloc(size_B + size_B / 8);
   if (!stored)
      return size_B <= capacity_B;
   stored->capacity_B = size_B + size_B / 8;
   free(slot->stored);
   slot->stored = stored;
   return true;
}

size_t
silk_store_save(struct silk_store *store, size_t index, struct silk_tile *tile,
                unsigned *spilled_pixels)
{
   const unsigned words = store->words, count = store->pattern->count;
   if (tile->plane_count > SILK_TILE_PIXELS / 8)
      silk_tile_compact_planes(tile);

   uint16_t spilled[SILK_TILE_BLOCKS];
   unsigned spills = 0;
   for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++) {
      spilled[block] = silk_tile_spills(tile, block);
      spills += spilled[block] ? silk_count_bits(spilled[block]) : 0;
   }
   *spilled_pixels = spills;
   const unsigned planes_at = (SILK_TILE_PIXELS + spills * count) * words;
   const size_t planes_B = tile->plane_count * sizeof(tile->planes[0]);
   const size_t size_B = sizeof(struct silk_stored_tile) + planes_at * sizeof(uint32_t) + planes_B;

   struct silk_store_slot *slot = &store->slots[index];
   if (store->undo && store->undo[index].state == UNSAVED) {
      store->undo[index] = (struct silk_store_undo){*slot, SET_ASIDE};
      slot->stored = NULL;
   }
   if (!fit_slot(slot, size_B)) {
      silk_store_undo(store, index);
      return 0;
   }
   slot->in_use = true;

   struct silk_stored_tile *stored = slot->stored;
   stored->plane_count = tile->plane_count;
   stored->planes_at = planes_at;
   memcpy(stored->spilled, spilled, sizeof(spilled));
   memcpy(stored->data, tile->pixel, words * sizeof(tile->pixel[0]));
   memcpy(stored->data + planes_at, tile->planes, planes_B);
   if (spills)
      save_spills(stored, tile, count, spills);
   return size_B;
}

bool
silk_store_begin_undo(struct silk_store *store)
{
   if (!store->undo)
      store->undo = silk_calloc(count_slots(store), sizeof(*store->undo));
   return store->undo != NULL;
}

void
silk_store_end_undo(struct silk_store *store)
{
   for (size_t i = 0; store->undo && i < count_slots(store); i++)
      free(store->undo[i].old.stored);
   free(store->undo);
   store->undo = NULL;
}

void
silk_store_undo(struct silk_store *store, size_t index)
{
   if (!store->undo || store->undo[index].state != SET_ASIDE)
      return;
   free(store->slots[index].stored);
   store->slots[index] = store->undo[index].old;
   store->undo[index] = (struct silk_store_undo){.state = UNDONE};
}

struct silk_word_samples
silk_store_find(const struct silk_store *store, unsigned x_px, unsigned y_px, unsigned layer)
{
   const struct silk_store_slot *slot =
      &store->slots[silk_store_slot(store, (struct silk_place){(int)x_px, (int)y_px, layer, 0})];
   const struct silk_stored_tile *stored = slot->stored;
   const unsigned pixel = SILK_PIXEL_INDEX(x_px, y_px);
   if (!slot->in_use || !stored)
      return (struct silk_word_samples){slot->in_use ? NULL : slot->flat, false};
   if (stored->spilled[pixel / 16] >> (pixel % 16) & 1)
      return (struct silk_word_samples){&stored->data[stored->data[pixel]], true};
   return (struct silk_word_samples){stored->plane_count && (stored->data[pixel] & SILK_PLANE_FLAG)
                                        ? NULL
                                        : &stored->data[pixel],
                                     false};
}

void
silk_store_fetch(const struct silk_store *store, unsigned x_px, unsigned y_px, unsigned layer,
                 unsigned sample, uint32_t *value)
{
   const struct silk_place place = {(int)x_px, (int)y_px, layer, sample / SILK_MAX_SAMPLES};
   const struct silk_store_slot *slot = &store->slots[silk_store_slot(store, place)];
   sample %= SILK_MAX_SAMPLES;
   const struct silk_stored_tile *stored = slot->stored;
   const unsigned pixel = SILK_PIXEL_INDEX(x_px, y_px);

   if (slot->in_use && !stored) {
      *value = silk_bounded_fetch(store, slot - store->slots, pixel, sample);
      return;
   }

   const uint32_t *first = slot->flat;
   size_t step = 1;
   if (slot->in_use && (stored->spilled[pixel / 16] >> (pixel % 16) & 1)) {
      first = &stored->data[stored->data[pixel] + sample];
      step = store->pattern->count;
   } else if (slot->in_use) {
      first = &stored->data[pixel];
      step = SILK_TILE_PIXELS;
      if (stored->plane_count && (*first & SILK_PLANE_FLAG)) {
         struct silk_plane plane;
         memcpy(&plane, &stored->data[stored->planes_at + 3 * (*first & ~SILK_PLANE_FLAG)],
                sizeof(plane));
         *value = silk_plane_sample(plane, store->depth,
                                    silk_pattern_group(store->pattern, place.group), pixel, sample);
         return;
      }
   }
   for (unsigned w = 0; w < store->words; w++)
      value[w] = first[w * step];
}
