/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "surface/transfer.h"

#include <stdlib.h>

#include "base/memory.h"

struct visit {
   struct silk_msaa_surface *msaa; /* saved to after each edit, unless NULL */
   const struct silk_msaa_surface *loaded;
   void (*edit)(const struct visit *visit, struct silk_tile_coord coord, struct silk_tile *tile);
   struct silk_rect area;
   const struct silk_linear *image;
   size_t sample_stride_B;
   const struct silk_msaa_surface *source;
   struct silk_tile_coord from;
};

static bool
visit_tiles(const struct visit *visit, unsigned first_layer, unsigned layers)
{
   const unsigned images = layers * visit->loaded->pattern->sample_passes;
   if (visit->msaa && visit->msaa->backing && !visit->msaa->backing->release(visit->msaa))
      return false;

   struct silk_tile *tile = silk_malloc_vectors(sizeof(*tile));
   if (!tile)
      return false;

   bool saved = true;
   for (unsigned image = 0; image < images; image++) {
      struct silk_tile_coord at = {.layer = first_layer + image % layers,
                                   .sample_pass = image / layers};
      for (at.y = visit->area.y0 & -SILK_TILE_SIZE; at.y < visit->area.y1; at.y += SILK_TILE_SIZE) {
         for (at.x = visit->area.x0 & -SILK_TILE_SIZE; at.x < visit->area.x1;
              at.x += SILK_TILE_SIZE) {
            const size_t index = silk_msaa_tile_index(visit->loaded, at);
            unsigned expansions;
            silk_msaa_load(visit->loaded, index, tile);
            visit->edit(visit, at, tile);
            saved &= !visit->msaa || silk_msaa_save(visit->msaa, index, tile, &expansions);
         }
      }
   }
   free(tile);
   return saved;
}

/* A program can upload a negative float depth, whose sign would pass for SILK_PLANE_FLAG. */
static void
load_image(const struct visit *visit, const struct silk_linear *image, struct silk_tile_coord coord,
           struct silk_tile *tile)
{
   const struct silk_rect part = silk_rect_intersect(image->bounds, silk_tile_rect(coord));
   silk_linear_load(image, coord, tile);
   for (int y = part.y0; visit->msaa->depth.is_float && y < part.y1; y++) {
      for (int x = part.x0; x < part.x1; x++) {
         uint32_t *word = &tile->pixel[0][SILK_PIXEL_INDEX(x, y)];
         *word = *word & SILK_PLANE_FLAG ? 0 : *word;
      }
   }
}

static void
write_tile(const struct visit *visit, struct silk_tile_coord coord, struct silk_tile *tile)
{
   coord.layer = 0;
   load_image(visit, visit->image, coord, tile);
}

bool
silk_msaa_write(struct silk_msaa_surface *msaa, unsigned layer, const struct silk_linear *image)
{
   const struct visit visit = {msaa, msaa, write_tile, image->bounds, .image = image};
   return visit_tiles(&visit, layer, 1);
}

static void
expand_tile(const struct visit *visit, struct silk_tile_coord coord, struct silk_tile *tile)
{
   const struct silk_msaa_surface *msaa = visit->loaded;
   struct silk_linear image = *visit->image;
   silk_tile_expand_all(tile, msaa->depth, msaa->pattern);
   for (unsigned s = 0; s < msaa->pattern->count; s++, image.data += visit->sample_stride_B) {
      for (unsigned w = 0; w < tile->words; w++) {
         for (unsigned i = 0; i < SILK_TILE_PIXELS; i++)
            tile->pixel[w][i] = tile->sample[w][i][s];
      }
      silk_linear_save(&image, coord, tile);
   }
}

bool
silk_msaa_expand(const struct silk_msaa_surface *msaa, const struct silk_linear *images,
                 size_t sample_stride_B)
{
   const struct visit visit = {
      NULL, msaa, expand_tile, images->bounds, .image = images, .sample_stride_B = sample_stride_B};
   return visit_tiles(&visit, 0, msaa->layers);
}

static void
compress_tile(const struct visit *visit, struct silk_tile_coord coord, struct silk_tile *tile)
{
   const unsigned count = visit->msaa->pattern->count;
   struct silk_linear image = *visit->image;
   silk_tile_fill(tile, tile->words, (const uint32_t[SILK_MAX_WORDS]){0});
   for (unsigned s = 0; s < count; s++, image.data += visit->sample_stride_B) {
      load_image(visit, &image, coord, tile);
      for (unsigned w = 0; w < tile->words; w++) {
         for (unsigned i = 0; i < SILK_TILE_PIXELS; i++)
            tile->sample[w][i][s] = tile->pixel[w][i];
      }
   }
   memset(tile->expanded, 0xff, sizeof(tile->expanded));
   silk_tile_compress(tile, count);
}

bool
silk_msaa_compress(struct silk_msaa_surface *msaa, const struct silk_linear *images,
                   size_t sample_stride_B)
{
   const struct visit visit = {msaa,
                               msaa,
                               compress_tile,
                               images->bounds,
                               .image = images,
                               .sample_stride_B = sample_stride_B};
   return visit_tiles(&visit, 0, msaa->layers);
}

static void
copy_tile(const struct visit *visit, struct silk_tile_coord coord, struct silk_tile *tile)
{
   const struct silk_rect part = silk_rect_intersect(visit->area, silk_tile_rect(coord));
   const int dx = visit->from.x - visit->area.x0, dy = visit->from.y - visit->area.y0;
   const struct silk_msaa_surface *msaa = visit->msaa, *source = visit->source;

   if (part.x1 - part.x0 == SILK_TILE_SIZE && part.y1 - part.y0 == SILK_TILE_SIZE &&
       !((dx | dy) % SILK_TILE_SIZE) && msaa->depth.scale == source->depth.scale) {
      const struct silk_tile_coord from = {coord.x + dx, coord.y + dy, visit->from.layer,
                                           coord.sample_pass};
      silk_msaa_load(source, silk_msaa_tile_index(source, from), tile);
      return;
   }

   silk_tile_expand_all(tile, msaa->depth, silk_pattern_of_pass(msaa->pattern, coord.sample_pass));
   for (int y = part.y0; y < part.y1; y++) {
      for (int x = part.x0; x < part.x1; x++) {
         for (unsigned s = 0; s < msaa->pattern->count; s++) {
            uint32_t value[SILK_MAX_WORDS] = {0};
            silk_msaa_fetch(source, x + dx, y + dy, visit->from.layer,
                            coord.sample_pass * SILK_MAX_SAMPLES + s, value);
            for (unsigned w = 0; w < tile->words; w++)
               tile->sample[w][SILK_PIXEL_INDEX(x, y)][s] = value[w];
         }
      }
   }
   silk_tile_compress(tile, msaa->pattern->count);
}

bool
silk_msaa_copy(struct silk_msaa_surface *msaa, unsigned layer, struct silk_rect area,
               const struct silk_msaa_surface *source, struct silk_tile_coord from)
{
   const struct visit visit = {msaa, msaa, copy_tile, area, .source = source, .from = from};
   return visit_tiles(&visit, layer, 1);
}
