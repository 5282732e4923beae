/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "surface/contents.h"

#include <assert.h>

#include "config/settings.h"
#include "surface/store.h"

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
   return SILK_PICK_KERNEL(silk_load_stored, silk_settings()->isa)(msaa, desc->stored, tile);
}

size_t
silk_msaa_save(struct silk_msaa_surface *msaa, size_t index, struct silk_tile *tile,
               unsigned *expanded_pixels)
{
   assert(index < silk_msaa_count_tiles(msaa) && msaa->words == tile->words);
   unsigned compressed = SILK_TILE_PIXELS;
   for (unsigned first = 0; tile->plane_count > SILK_TILE_PIXELS / 8 && first < SILK_TILE_PIXELS;
        first += 64)
      compressed -= __builtin_popcountll(silk_tile_expanded_run(tile, first));
   if (tile->plane_count > compressed)
      silk_tile_compact_planes(tile);
   return SILK_PICK_KERNEL(silk_store, silk_settings()->isa)(msaa, &msaa->tiles[index], tile,
                                                             !silk_debug(SILK_DEBUG_NO_COMPRESS),
                                                             expanded_pixels);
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

   struct silk_stored_pixel found;
   if (silk_find_stored_pixel(msaa, desc, pixel, &found)) {
      silk_stored_sample(found, msaa->words, sample, value);
   } else if (!stored) {
      *value = msaa->backing->fetch(msaa, desc - msaa->tiles, pixel, sample);
   } else {
      *value =
         silk_plane_sample(silk_stored_plane(stored, *found.words), msaa->depth,
                           silk_pattern_of_pass(msaa->pattern, coord.sample_pass), pixel, sample);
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
