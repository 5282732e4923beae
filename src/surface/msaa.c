/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "surface/msaa.h"

#include <assert.h>
#include <stdlib.h>

#include "base/memory.h"

/* The first word of an expanded pixel is the offset in `data` of its samples. */
struct silk_stored_tile {
   uint32_t capacity_B, plane_count, planes_at;
   uint16_t expanded[SILK_TILE_BLOCKS];
   alignas(16) uint32_t data[];
};

size_t
silk_msaa_count_tiles(const struct silk_msaa_surface *msaa)
{
   return silk_msaa_tile_index(msaa, (struct silk_tile_coord){.sample_pass =
                                                                 msaa->pattern->sample_passes});
}

struct silk_msaa_surface *
silk_msaa_create(unsigned width_px, unsigned height_px, unsigned layers, unsigned words,
                 const struct silk_pattern *pattern, struct silk_depth_format depth)
{
   const struct silk_msaa_surface header = {
      .storage = {.size_B = (size_t)width_px * height_px * layers * words * sizeof(uint32_t),
                  .destroy = silk_msaa_destroy,
                  .references = 1},
      .tiles_x = (width_px + SILK_TILE_SIZE - 1) / SILK_TILE_SIZE,
      .tiles_y = (height_px + SILK_TILE_SIZE - 1) / SILK_TILE_SIZE,
      .layers = layers,
      .words = words,
      .pattern = pattern,
      .depth = depth,
   };
   struct silk_msaa_surface *msaa =
      silk_calloc(1, sizeof(*msaa) + silk_msaa_count_tiles(&header) * sizeof(msaa->tiles[0]));
   if (msaa)
      *msaa = header;
   return msaa;
}

void
silk_msaa_destroy(struct silk_storage *storage)
{
   struct silk_msaa_surface *msaa = (struct silk_msaa_surface *)storage;
   if (msaa->backing)
      msaa->backing->abandon(msaa);
   for (size_t i = 0; i < silk_msaa_count_tiles(msaa); i++)
      free(msaa->tiles[i].stored);
   free(msaa);
}

void
silk_msaa_clear(struct silk_msaa_surface *msaa, size_t index, const uint32_t *value)
{
   struct silk_tile_desc *desc = &msaa->tiles[index];
   if (!desc->in_use) {
      free(desc->stored);
      desc->stored = NULL;
   }
   desc->in_use = false;
   memcpy(desc->flat, value, msaa->words * sizeof(*value));
}

void
silk_msaa_clear_all(struct silk_msaa_surface *msaa, const uint32_t *value)
{
   for (size_t i = 0; i < silk_msaa_count_tiles(msaa); i++)
      silk_msaa_clear(msaa, i, value);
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
silk_msaa_load(const struct silk_msaa_surface *msaa, size_t index, struct silk_tile *tile)
{
   assert(index < silk_msaa_count_tiles(msaa));
   const struct silk_tile_desc *desc = &msaa->tiles[index];
   if (!desc->in_use) {
      silk_tile_fill(tile, msaa->words, desc->flat);
      return 0;
   }
   if (!desc->stored)
      return msaa->backing->load(msaa, index, tile);

   const struct silk_stored_tile *stored = desc->stored;
   const unsigned words = msaa->words, count = msaa->pattern->count;
   tile->words = words;
   tile->plane_count = stored->plane_count;
   memset(tile->expanded, 0, sizeof(tile->expanded));
   for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++) {
      silk_foreach_bit (i, stored->expanded[block])
         tile->expanded[16 * block + i] = -1;
   }
   memcpy(tile->pixel, stored->data, words * sizeof(tile->pixel[0]));
   memcpy(tile->planes, stored->data + stored->planes_at,
          stored->plane_count * sizeof(tile->planes[0]));
   silk_tile_foreach_expanded (tile, i) {
      for (unsigned w = 0; w < words; w++)
         copy_samples(tile->sample[w][i], &stored->data[stored->data[i] + w * count], count);
   }
   return sizeof(*stored) + stored->planes_at * sizeof(uint32_t) +
          stored->plane_count * sizeof(tile->planes[0]);
}

/* Many expanded pixels are not worth a place in the cache: they are seldom read before the next
 * clear. */
static void
save_expanded(struct silk_stored_tile *stored, const struct silk_tile *tile, unsigned count,
              unsigned expansions)
{
   const unsigned words = tile->words;
   unsigned at = words * SILK_TILE_PIXELS;
#ifdef __SSE2__
   if (count == SILK_MAX_SAMPLES && words == 1 && expansions > SILK_TILE_PIXELS / 16) {
      silk_tile_foreach_expanded (tile, i) {
         for (unsigned s = 0; s < SILK_MAX_SAMPLES; s += 4)
            _mm_stream_si128((__m128i *)&stored->data[at + s],
                             _mm_load_si128((const __m128i *)&tile->sample[0][i][s]));
         at += SILK_MAX_SAMPLES;
      }
      at = SILK_TILE_PIXELS;
      silk_tile_foreach_expanded (tile, i) {
         stored->data[i] = at;
         at += SILK_MAX_SAMPLES;
      }
      _mm_sfence();
      return;
   }
#endif
   silk_tile_foreach_expanded (tile, i) {
      stored->data[i] = at;
      for (unsigned w = 0; w < words; w++, at += count)
         copy_samples(stored->data + at, tile->sample[w][i], count);
   }
}

/* Slack spares a moving scene most reallocations, and the upper bound gives memory back. */
static bool
make_room(struct silk_tile_desc *desc, size_t size_B)
{
   const size_t capacity_B = desc->stored ? desc->stored->capacity_B : 0;
   if (size_B <= capacity_B && capacity_B <= 2 * size_B)
      return true;

   struct silk_stored_tile *stored = silk_malloc(size_B + size_B / 8);
   if (!stored)
      return size_B <= capacity_B;
   stored->capacity_B = size_B + size_B / 8;
   free(desc->stored);
   desc->stored = stored;
   return true;
}

size_t
silk_msaa_save(struct silk_msaa_surface *msaa, size_t index, struct silk_tile *tile,
               unsigned *expanded_pixels)
{
   const unsigned words = msaa->words, count = msaa->pattern->count;
   assert(index < silk_msaa_count_tiles(msaa) && words == tile->words);
   if (tile->plane_count > SILK_TILE_PIXELS / 8)
      silk_tile_compact_planes(tile);

   uint16_t expanded[SILK_TILE_BLOCKS];
   unsigned expansions = 0;
   for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++) {
      expanded[block] = silk_tile_expanded_set(tile, block);
      expansions += expanded[block] ? silk_count_bits(expanded[block]) : 0;
   }
   *expanded_pixels = expansions;
   const unsigned planes_at = (SILK_TILE_PIXELS + expansions * count) * words;
   const size_t planes_B = tile->plane_count * sizeof(tile->planes[0]);
   const size_t size_B = sizeof(struct silk_stored_tile) + planes_at * sizeof(uint32_t) + planes_B;

   struct silk_tile_desc *desc = &msaa->tiles[index];
   if (!make_room(desc, size_B))
      return 0;
   desc->in_use = true;

   struct silk_stored_tile *stored = desc->stored;
   stored->plane_count = tile->plane_count;
   stored->planes_at = planes_at;
   memcpy(stored->expanded, expanded, sizeof(expanded));
   memcpy(stored->data, tile->pixel, words * sizeof(tile->pixel[0]));
   memcpy(stored->data + planes_at, tile->planes, planes_B);
   if (expansions)
      save_expanded(stored, tile, count, expansions);
   return size_B;
}

struct silk_tile_desc
silk_msaa_exchange(struct silk_msaa_surface *msaa, size_t index, struct silk_tile_desc desc)
{
   const struct silk_tile_desc old = msaa->tiles[index];
   msaa->tiles[index] = desc;
   return old;
}

struct silk_tile_view
silk_msaa_view(const struct silk_msaa_surface *msaa, struct silk_tile_coord coord)
{
   static const uint16_t none[SILK_TILE_BLOCKS];
   const struct silk_tile_desc *desc = &msaa->tiles[silk_msaa_tile_index(msaa, coord)];
   const struct silk_stored_tile *stored = desc->stored;
   if (!desc->in_use || !stored)
      return (struct silk_tile_view){desc->in_use ? NULL : desc->flat, none, .word_step = 1};
   return (struct silk_tile_view){stored->data, stored->expanded, SILK_TILE_PIXELS,
                                  SILK_TILE_PIXELS - 1, stored->plane_count};
}

void
silk_msaa_fetch(const struct silk_msaa_surface *msaa, unsigned x_px, unsigned y_px, unsigned layer,
                unsigned sample, uint32_t *value)
{
   const struct silk_tile_coord coord = {(int)x_px, (int)y_px, layer, sample / SILK_MAX_SAMPLES};
   const struct silk_tile_desc *desc = &msaa->tiles[silk_msaa_tile_index(msaa, coord)];
   sample %= SILK_MAX_SAMPLES;
   const struct silk_stored_tile *stored = desc->stored;
   const unsigned pixel = SILK_PIXEL_INDEX(x_px, y_px);

   if (desc->in_use && !stored) {
      *value = msaa->backing->fetch(msaa, desc - msaa->tiles, pixel, sample);
      return;
   }

   const uint32_t *first = desc->flat;
   size_t step = 1;
   if (desc->in_use && (stored->expanded[pixel / 16] >> (pixel % 16) & 1)) {
      first = &stored->data[stored->data[pixel] + sample];
      step = msaa->pattern->count;
   } else if (desc->in_use) {
      first = &stored->data[pixel];
      step = SILK_TILE_PIXELS;
      if (stored->plane_count && (*first & SILK_PLANE_FLAG)) {
         struct silk_plane plane;
         memcpy(&plane, &stored->data[stored->planes_at + 3 * (*first & ~SILK_PLANE_FLAG)],
                sizeof(plane));
         *value = silk_plane_sample(plane, msaa->depth,
                                    silk_pattern_of_pass(msaa->pattern, coord.sample_pass), pixel,
                                    sample);
         return;
      }
   }
   for (unsigned w = 0; w < msaa->words; w++)
      value[w] = first[w * step];
}

void
silk_msaa_fetch_pixel(const struct silk_msaa_surface *msaa, struct silk_tile_coord coord,
                      uint32_t values[SILK_MAX_WORDS][SILK_MAX_SAMPLES])
{
   const struct silk_tile_desc *desc = &msaa->tiles[silk_msaa_tile_index(msaa, coord)];
   const struct silk_stored_tile *stored = desc->in_use ? desc->stored : NULL;
   const unsigned pixel = SILK_PIXEL_INDEX(coord.x, coord.y), count = msaa->pattern->count;
   if (stored && (stored->expanded[pixel / 16] >> (pixel % 16) & 1)) {
      for (unsigned w = 0; w < msaa->words; w++)
         copy_samples(values[w], &stored->data[stored->data[pixel] + w * count], count);
      return;
   }

   const bool varies =
      stored ? stored->plane_count && (stored->data[pixel] & SILK_PLANE_FLAG) : desc->in_use;
   for (unsigned s = 0; s < (varies ? count : 1); s++) {
      uint32_t value[SILK_MAX_WORDS];
      silk_msaa_fetch(msaa, coord.x, coord.y, coord.layer, coord.sample_pass * SILK_MAX_SAMPLES + s,
                      value);
      for (unsigned w = 0; w < msaa->words; w++) {
         for (unsigned later = s; later < SILK_MAX_SAMPLES; later++)
            values[w][later] = value[w];
      }
   }
}

/* One word of a pixel that is not expanded. */
static uint32_t
pixel_word(const struct silk_tile_desc *desc, unsigned word, unsigned pixel)
{
   return desc->in_use ? desc->stored->data[word * SILK_TILE_PIXELS + pixel] : desc->flat[word];
}

void
silk_msaa_find_mixed(const struct silk_msaa_surface *msaa, struct silk_tile_coord coord,
                     uint16_t mixed[SILK_TILE_BLOCKS])
{
   coord.sample_pass = 0;
   const struct silk_tile_desc *first = &msaa->tiles[silk_msaa_tile_index(msaa, coord)];
   memset(mixed, 0, SILK_TILE_BLOCKS * sizeof(*mixed));
   for (; coord.sample_pass < msaa->pattern->sample_passes; coord.sample_pass++) {
      const struct silk_tile_desc *desc = &msaa->tiles[silk_msaa_tile_index(msaa, coord)];
      if (desc->in_use && !desc->stored) {
         memset(mixed, 0xff, SILK_TILE_BLOCKS * sizeof(*mixed));
         return;
      }
      for (unsigned block = 0; desc->in_use && block < SILK_TILE_BLOCKS; block++)
         mixed[block] |= desc->stored->expanded[block];

      /* Each sample pass numbers its planes for itself, so depths are not compared. */
      for (unsigned w = 0; desc != first && !msaa->depth.scale && w < msaa->words; w++) {
         for (unsigned i = 0; i < SILK_TILE_PIXELS; i++)
            mixed[i / 16] |= (pixel_word(desc, w, i) != pixel_word(first, w, i)) << i % 16;
      }
   }
}
