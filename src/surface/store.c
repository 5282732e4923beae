/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "surface/store.h"

#include <stdlib.h>

#include "base/memory.h"
#include "surface/samples.h"

/* With fewer, a palette is no smaller than the samples. */
#define MIN_PALETTE_SAMPLES 8

/* Palettes are read and written whole, whatever their number of colours. */
#define SPARE_B sizeof(uint32_t[SILK_PALETTE_COLORS][SILK_MAX_WORDS])

/* The most that streamed samples are moved by, so as to start at a whole vector. */
#define ALIGNING_WORDS 12

#define MASK_WORDS (sizeof(struct silk_stored_palette) / sizeof(uint32_t))

/* An expanded pixel, and the samples of its first colours. */
struct sorted_pixel {
   uint64_t masks;       /* as in a stored palette */
   uint32_t pixel, left; /* the latter has its other samples */
};

/* How a tile is to be stored. */
struct layout {
   uint64_t uniform;
   unsigned pixel_words, palette_words, full_count, palette_count;
   unsigned pair_count; /* of the palettes, the first have two colours at most */
   uint16_t expanded[SILK_TILE_BLOCKS];
   uint16_t starts[SILK_TILE_BLOCKS];    /* of the blocks' words, once those are stored */
   uint64_t full[SILK_TILE_PIXELS / 64]; /* the pixels that keep all their samples */
   struct sorted_pixel paletted[SILK_TILE_PIXELS + 1];
};

/* A constant size lets the commonest count compile to a few vector moves. */
SILK_INLINE void
copy_samples(uint32_t *to, const uint32_t *from, unsigned count)
{
   if (count != SILK_MAX_SAMPLES) {
      memcpy(to, from, count * sizeof(*to));
      return;
   }
   silk_foreach_part (p)
      vi_store(to, p, vi_load(from, p));
}

static void
load_uniform_blocks(const struct silk_stored_tile *stored, uint32_t *pixels)
{
   const uint32_t *from = stored->data;
   for (size_t block = 0; block < SILK_TILE_BLOCKS; block++) {
      const int8_t is_uniform = (int8_t) - (stored->uniform >> block & 1);
      silk_foreach_part (p)
         vi_store(pixels + 16 * block, p,
                  vi_choose(is_uniform, vi_splat((int32_t)*from), vi_load(from, p)));
      from += is_uniform ? 1 : 16;
   }
}

SILK_INLINE void
load_expansions(const struct silk_stored_tile *stored, unsigned words, unsigned count,
                struct silk_tile *tile)
{
   for (unsigned first = 0; first < SILK_TILE_PIXELS; first += 64) {
      uint64_t left;
      memcpy(&left, &stored->expanded[first / 16], sizeof(left));
      for (; left; left &= left - 1) {
         const size_t pixel = first + __builtin_ctzll(left);
         const struct silk_stored_pixel from =
            silk_stored_expansion(stored->data, tile->pixel[0][pixel], count);
         silk_tile_set_expanded(tile, pixel, true);
         if (from.links) {
            silk_expand_links(from, tile->sample[0][pixel]);
            continue;
         }
         if (from.palette)
            silk_expand_palette(from.palette, words, tile->sample[0][pixel], SILK_TILE_SAMPLES);
         for (size_t w = 0; !from.palette && w < words; w++)
            copy_samples(tile->sample[w][pixel], from.words + w * count, count);
      }
   }
}

size_t
SILK_KERNEL(silk_load_stored)(const struct silk_msaa_surface *msaa,
                              const struct silk_stored_tile *stored, struct silk_tile *tile)
{
   const size_t planes_B = stored->plane_count * sizeof(tile->planes[0]);
   tile->words = msaa->words;
   tile->plane_count = stored->plane_count;
   memset(tile->expanded, 0, sizeof(tile->expanded));
   if (stored->uniform)
      load_uniform_blocks(stored, tile->pixel[0]);
   else
      memcpy(tile->pixel, stored->data, msaa->words * sizeof(tile->pixel[0]));
   memcpy(tile->planes, stored->data + stored->planes_at, planes_B);
   if (msaa->words == 1)
      load_expansions(stored, 1, msaa->pattern->count, tile);
   else
      load_expansions(stored, msaa->words, msaa->pattern->count, tile);
   return sizeof(*stored) + stored->planes_at * sizeof(uint32_t) + planes_B;
}

static uint64_t
find_uniform_blocks(const struct silk_tile *tile)
{
   uint64_t uniform = 0;
   for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++)
      uniform |= (uint64_t)silk_block_is_uniform(tile, block) << block;
   return uniform;
}

/* Finds the masks from `first` on of two more colours, and returns how many there are. */
SILK_INLINE unsigned
find_two_colors(const struct silk_tile *tile, unsigned words, int first,
                struct sorted_pixel *sorted)
{
   unsigned found = 0;
   silk_unrolled (i, 2) {
      const unsigned same =
         sorted->left &
         silk_tile_samples_like(tile, words, sorted->pixel, __builtin_ctz(sorted->left | 0x8000));
      sorted->masks |= (uint64_t)same << 16 * (first + i);
      found += same != 0;
      sorted->left &= ~same;
   }
   return found;
}

/* Most pixels have two colours. A branch on that would be a guess, so the others are listed for a
 * second loop. */
SILK_INLINE void
find_palettes(const struct silk_tile *tile, unsigned words, unsigned count, struct layout *layout)
{
   struct sorted_pixel others[SILK_TILE_PIXELS + 1];
   size_t other_count = 0, full = 0, paletted = 0, colors = 0;
   silk_tile_foreach_expanded (tile, pixel) {
      struct sorted_pixel sorted = {.pixel = pixel, .left = (1u << count) - 1};
      colors += find_two_colors(tile, words, 0, &sorted);
      layout->paletted[paletted] = sorted;
      others[other_count] = sorted;
      paletted += !sorted.left;
      other_count += sorted.left != 0;
   }
   layout->pair_count = paletted;
   memset(layout->full, 0, sizeof(layout->full));

   for (size_t i = 0; i < other_count; i++) {
      struct sorted_pixel sorted = others[i];
      colors += find_two_colors(tile, words, 2, &sorted);
      layout->paletted[paletted] = sorted;
      layout->full[sorted.pixel / 64] |= (uint64_t)(sorted.left != 0) << sorted.pixel % 64;
      paletted += !sorted.left;
      full += sorted.left != 0;
   }
   layout->full_count = full;
   layout->palette_count = paletted;
   layout->palette_words = paletted * MASK_WORDS + (colors - full * SILK_PALETTE_COLORS) * words;
}

static void
lay_out(const struct silk_msaa_surface *msaa, const struct silk_tile *tile, bool compresses,
        struct layout *layout)
{
   const unsigned words = msaa->words, count = msaa->pattern->count;
   for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++)
      layout->expanded[block] = silk_tile_expanded_set(tile, block);
   layout->uniform = tile->plane_count ? find_uniform_blocks(tile) : 0;
   layout->pixel_words =
      silk_round_up(words * SILK_TILE_PIXELS - 15 * __builtin_popcountll(layout->uniform), 4);

   layout->full_count = layout->palette_count = layout->pair_count = layout->palette_words = 0;
   if (!compresses || msaa->depth.scale || count < MIN_PALETTE_SAMPLES) {
      memcpy(layout->full, layout->expanded, sizeof(layout->full));
      for (size_t i = 0; i < SILK_COUNT(layout->full); i++)
         layout->full_count += __builtin_popcountll(layout->full[i]);
   } else if (words == 1) {
      find_palettes(tile, 1, count, layout);
   } else if (words == 2) {
      find_palettes(tile, 2, count, layout);
   } else {
      find_palettes(tile, words, count, layout);
   }
}

static void
store_pixels(struct silk_stored_tile *stored, const struct silk_tile *tile, struct layout *layout)
{
   uint32_t *to = stored->data;
   for (size_t block = 0; block < SILK_TILE_BLOCKS; block++) {
      layout->starts[block] = to - stored->data;
      copy_samples(to, &tile->pixel[0][16 * block], 16);
      to += 16 - 15 * (layout->uniform >> block & 1);
   }
   memcpy(to, tile->pixel[1], (tile->words - 1) * sizeof(tile->pixel[0]));
}

/* The first word of a pixel that keeps all its samples becomes their offset. Many samples are not
 * worth a place in the cache: they are seldom read before the next clear. */
SILK_INLINE void
store_samples(struct silk_stored_tile *stored, const struct silk_tile *tile, unsigned count,
              const struct layout *layout, bool streams)
{
   const size_t words = streams ? 1 : tile->words;
   size_t at = layout->pixel_words;
   if (streams)
      at += -(uintptr_t)&stored->data[at] % sizeof(vi) / sizeof(uint32_t);
   for (size_t first = 0; first < SILK_TILE_PIXELS; first += 64) {
      uint64_t left = layout->full[first / 64];
      for (; left; left &= left - 1) {
         const size_t pixel = first + __builtin_ctzll(left);
         stored->data[layout->starts[pixel / 16] + pixel % 16] = at;
         for (size_t w = 0; w < words; w++, at += count) {
            if (!streams)
               copy_samples(&stored->data[at], tile->sample[w][pixel], count);
            for (int p = 0; streams && p < SILK_PARTS; p++)
               vi_stream(&stored->data[at], p, vi_load(tile->sample[w][pixel], p));
         }
      }
   }
   if (streams)
      silk_end_stream();
}

/* Returns where the next goes. A tile with palettes has no uniform blocks. */
SILK_INLINE unsigned
store_palette(uint32_t *data, unsigned at, const struct silk_tile *tile, unsigned words, int colors,
              const struct sorted_pixel *sorted)
{
   struct silk_stored_palette *palette = (struct silk_stored_palette *)&data[at];
   const size_t pixel = sorted->pixel;
   const uint64_t masks = sorted->masks;
   data[pixel] = at | SILK_PALETTE_FLAG;
   memcpy(palette->masks, &masks, sizeof(palette->masks));
   silk_unrolled (color, colors) {
      for (unsigned w = 0; w < words; w++)
         palette->colors[color * words + w] =
            tile->sample[w][pixel][color ? __builtin_ctzll(masks >> 16 * color | 0x8000) : 0];
   }
   return at + MASK_WORDS + (colors - !(masks >> 16 * (colors - 1))) * words;
}

SILK_INLINE void
store_palettes(uint32_t *data, unsigned at, const struct silk_tile *tile, unsigned words,
               const struct layout *layout)
{
   const struct sorted_pixel *sorted = layout->paletted, *pairs_end = sorted + layout->pair_count,
                             *end = sorted + layout->palette_count;
   while (sorted != pairs_end)
      at = store_palette(data, at, tile, words, 2, sorted++);
   while (sorted != end)
      at = store_palette(data, at, tile, words, SILK_PALETTE_COLORS, sorted++);
}

/* Slack spares a moving scene most reallocations, and the upper bound gives memory back. */
static bool
make_room(struct silk_tile_desc *desc, size_t size_B)
{
   const size_t capacity_B = desc->stored ? desc->stored->capacity_B : 0;
   if (size_B <= capacity_B && capacity_B <= 2 * size_B)
      return true;

   struct silk_stored_tile *stored = silk_malloc(size_B + size_B / 16);
   if (!stored)
      return size_B <= capacity_B;
   stored->capacity_B = size_B + size_B / 16;
   free(desc->stored);
   desc->stored = stored;
   return true;
}

size_t
SILK_KERNEL(silk_store)(const struct silk_msaa_surface *msaa, struct silk_tile_desc *desc,
                        const struct silk_tile *tile, bool compresses, unsigned *expanded_pixels)
{
   struct layout layout;
   lay_out(msaa, tile, compresses, &layout);
   *expanded_pixels = layout.full_count + layout.palette_count;

   const unsigned count = msaa->pattern->count, full_words = count * msaa->words;
   const bool streams = full_words == SILK_MAX_SAMPLES && count == SILK_MAX_SAMPLES &&
                        layout.full_count > SILK_TILE_PIXELS / 16;
   const unsigned palettes_at =
      layout.pixel_words + layout.full_count * full_words + (streams ? ALIGNING_WORDS : 0);
   const unsigned planes_at = palettes_at + layout.palette_words;
   const size_t planes_B = tile->plane_count * sizeof(tile->planes[0]);
   const size_t size_B = sizeof(struct silk_stored_tile) + planes_at * sizeof(uint32_t) + planes_B;
   if (!make_room(desc, size_B + SPARE_B))
      return 0;
   desc->in_use = true;

   struct silk_stored_tile *stored = desc->stored;
   stored->plane_count = tile->plane_count;
   stored->planes_at = planes_at;
   stored->uniform = layout.uniform;
   memcpy(stored->expanded, layout.expanded, sizeof(layout.expanded));
   store_pixels(stored, tile, &layout);
   if (streams)
      store_samples(stored, tile, SILK_MAX_SAMPLES, &layout, true);
   else if (layout.full_count)
      store_samples(stored, tile, count, &layout, false);
   if (msaa->words == 1)
      store_palettes(stored->data, palettes_at, tile, 1, &layout);
   else
      store_palettes(stored->data, palettes_at, tile, msaa->words, &layout);
   memcpy(stored->data + planes_at, tile->planes, planes_B);
   return size_B;
}

size_t
SILK_KERNEL(silk_store_abuffer)(struct silk_tile_desc *desc, const struct silk_abuffer_image *tile)
{
   const size_t data_B = sizeof(tile->words) + tile->link_count * sizeof(tile->links[0]);
   if (!make_room(desc, sizeof(struct silk_stored_tile) + data_B + SPARE_B))
      return 0;
   desc->in_use = true;
   struct silk_stored_tile *stored = desc->stored;
   stored->plane_count = stored->uniform = 0;
   stored->planes_at = data_B / sizeof(uint32_t);
   memcpy(stored->expanded, tile->expanded, sizeof(tile->expanded));
   memcpy(stored->data, tile->words, sizeof(tile->words));
   memcpy(stored->data + SILK_TILE_PIXELS, tile->links, data_B - sizeof(tile->words));
   return sizeof(*stored) + data_B;
}
