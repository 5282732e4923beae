/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "surface/transfer.h"

#include "surface/contents.h"

/* A program can upload a negative float depth, whose sign would pass for SILK_PLANE_FLAG. */
static void
load_image(const struct silk_tile_transfer *transfer, const struct silk_linear *image,
           struct silk_tile_coord coord, struct silk_tile *tile)
{
   const struct silk_rect part = silk_rect_intersect(image->bounds, silk_tile_rect(coord));
   silk_linear_load(image, coord, tile);
   for (int y = part.y0; transfer->msaa->depth.is_float && y < part.y1; y++) {
      for (int x = part.x0; x < part.x1; x++) {
         uint32_t *word = &tile->pixel[0][SILK_PIXEL_INDEX(x, y)];
         *word = *word & SILK_PLANE_FLAG ? 0 : *word;
      }
   }
}

static void
write_tile(const struct silk_tile_transfer *transfer, struct silk_tile_coord coord,
           struct silk_tile *tile)
{
   coord.layer = 0;
   load_image(transfer, &transfer->image, coord, tile);
}

static void
expand_tile(const struct silk_tile_transfer *transfer, struct silk_tile_coord coord,
            struct silk_tile *tile)
{
   const struct silk_msaa_surface *msaa = transfer->msaa;
   struct silk_linear image = transfer->image;
   silk_tile_expand_all(tile, msaa->depth, msaa->pattern);
   for (unsigned s = 0; s < msaa->pattern->count; s++, image.data += transfer->sample_stride_B) {
      for (unsigned w = 0; w < tile->words; w++) {
         for (unsigned i = 0; i < SILK_TILE_PIXELS; i++)
            tile->pixel[w][i] = tile->sample[w][i][s];
      }
      silk_linear_save(&image, coord, tile);
   }
}

static void
compress_tile(const struct silk_tile_transfer *transfer, struct silk_tile_coord coord,
              struct silk_tile *tile)
{
   const unsigned count = transfer->msaa->pattern->count;
   struct silk_linear image = transfer->image;
   silk_tile_fill(tile, tile->words, (const uint32_t[SILK_MAX_WORDS]){0});
   for (unsigned s = 0; s < count; s++, image.data += transfer->sample_stride_B) {
      load_image(transfer, &image, coord, tile);
      for (unsigned w = 0; w < tile->words; w++) {
         for (unsigned i = 0; i < SILK_TILE_PIXELS; i++)
            tile->sample[w][i][s] = tile->pixel[w][i];
      }
   }
   memset(tile->expanded, 0xff, sizeof(tile->expanded));
   silk_tile_compress(tile, count);
}

static void
copy_tile(const struct silk_tile_transfer *transfer, struct silk_tile_coord coord,
          struct silk_tile *tile)
{
   const struct silk_rect part = silk_rect_intersect(transfer->area, silk_tile_rect(coord));
   const int dx = transfer->from.x - transfer->area.x0, dy = transfer->from.y - transfer->area.y0;
   const struct silk_msaa_surface *msaa = transfer->msaa, *source = transfer->source;

   if (part.x1 - part.x0 == SILK_TILE_SIZE && part.y1 - part.y0 == SILK_TILE_SIZE &&
       !((dx | dy) % SILK_TILE_SIZE) && msaa->depth.scale == source->depth.scale) {
      const struct silk_tile_coord from = {coord.x + dx, coord.y + dy, transfer->from.layer,
                                           coord.sample_pass};
      silk_msaa_load(source, silk_msaa_tile_index(source, from), tile);
      return;
   }

   silk_tile_expand_all(tile, msaa->depth, silk_pattern_of_pass(msaa->pattern, coord.sample_pass));
   for (int y = part.y0; y < part.y1; y++) {
      for (int x = part.x0; x < part.x1; x++) {
         for (unsigned s = 0; s < msaa->pattern->count; s++) {
            uint32_t value[SILK_MAX_WORDS] = {0};
            silk_msaa_fetch(source, x + dx, y + dy, transfer->from.layer,
                            coord.sample_pass * SILK_MAX_SAMPLES + s, value);
            for (unsigned w = 0; w < tile->words; w++)
               tile->sample[w][SILK_PIXEL_INDEX(x, y)][s] = value[w];
         }
      }
   }
   silk_tile_compress(tile, msaa->pattern->count);
}

bool
silk_begin_tile_transfer(const struct silk_tile_transfer *transfer)
{
   struct silk_msaa_surface *msaa = transfer->msaa;
   return transfer->kind == SILK_EXPAND_SAMPLES || !msaa->backing || msaa->backing->release(msaa);
}

static size_t
rows_in_area(struct silk_rect area)
{
   return (area.y1 - 1) / SILK_TILE_SIZE - area.y0 / SILK_TILE_SIZE + 1;
}

size_t
silk_count_tile_rows(const struct silk_tile_transfer *transfer)
{
   return rows_in_area(transfer->area) * transfer->layers * transfer->msaa->pattern->sample_passes;
}

bool
silk_transfer_tile_row(const struct silk_tile_transfer *transfer, size_t row,
                       struct silk_tile *tile)
{
   static void (*const edits[])(const struct silk_tile_transfer *, struct silk_tile_coord,
                                struct silk_tile *) = {
      [SILK_WRITE_PIXELS] = write_tile,
      [SILK_COPY_SAMPLES] = copy_tile,
      [SILK_EXPAND_SAMPLES] = expand_tile,
      [SILK_COMPRESS_SAMPLES] = compress_tile,
   };
   const struct silk_rect area = transfer->area;
   const size_t image = row / rows_in_area(area);
   struct silk_tile_coord at = {
      .y = (area.y0 & -SILK_TILE_SIZE) + (int)(row % rows_in_area(area)) * SILK_TILE_SIZE,
      .layer = transfer->first_layer + image % transfer->layers,
      .sample_pass = image / transfer->layers,
   };
   bool saved = true;
   for (at.x = area.x0 & -SILK_TILE_SIZE; at.x < area.x1; at.x += SILK_TILE_SIZE) {
      const size_t index = silk_msaa_tile_index(transfer->msaa, at);
      unsigned expansions;
      silk_msaa_load(transfer->msaa, index, tile);
      edits[transfer->kind](transfer, at, tile);
      saved &= transfer->kind == SILK_EXPAND_SAMPLES ||
               silk_msaa_save(transfer->msaa, index, tile, &expansions);
   }
   return saved;
}
