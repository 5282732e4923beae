/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Moves tiles to and from ordinary images, which hold one sample a pixel in rows. */
#pragma once

#include <stddef.h>

#include "base/bits.h"
#include "surface/msaa.h"

/* The bytes of a texel that hold one attachment: all for a colour, some for depth or stencil. */
struct silk_field {
   uint8_t texel_B, offset_B, size_B;
};

static inline unsigned
silk_field_words(struct silk_field field)
{
   return (field.size_B + 3) / 4;
}

struct silk_linear {
   uint8_t *data;
   ptrdiff_t row_stride_B;
   size_t layer_stride_B;
   struct silk_field field;
   struct silk_rect bounds; /* the pixels that exist; `data` is the one at x0, y0 */

   /* Tiles are saved past the cache, and the rest of each texel is written as zero. Its rows must
    * be aligned to 16 bytes, and its texels have 4 bytes or more. */
   bool streams;
};

static inline struct silk_rect
silk_tile_rect(struct silk_tile_coord coord)
{
   return (struct silk_rect){coord.x, coord.y, coord.x + SILK_TILE_SIZE, coord.y + SILK_TILE_SIZE};
}

static inline uint8_t *
silk_linear_texel(const struct silk_linear *image, int x, int y, unsigned layer)
{
   return image->data + layer * image->layer_stride_B +
          (y - image->bounds.y0) * image->row_stride_B +
          (ptrdiff_t)(x - image->bounds.x0) * image->field.texel_B;
}

/* A tile's rows are too far apart for the CPU to foresee. */
void silk_linear_prefetch(const struct silk_linear *image, struct silk_tile_coord coord);

/* Sets every sample of the pixels that the image has, and leaves the tile's other pixels. */
void silk_linear_load(const struct silk_linear *image, struct silk_tile_coord coord,
                      struct silk_tile *tile);

/* Writes the tile's `pixel` values: resolve it first if it has expanded pixels or planes. */
void silk_linear_save(const struct silk_linear *image, struct silk_tile_coord coord,
                      const struct silk_tile *tile);

/* Gives one value to the pixels of the tile at `coord`. */
void silk_linear_fill(const struct silk_linear *image, struct silk_tile_coord coord,
                      const uint32_t *value);
