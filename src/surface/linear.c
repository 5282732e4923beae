/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "surface/linear.h"

typedef uint32_t four __attribute__((vector_size(16), aligned(1), may_alias));

static bool
takes_vectors(const struct silk_linear *image, struct silk_rect part)
{
   return image->field.texel_B == 4 && !((part.x0 | part.x1) & 3) && !((part.y0 | part.y1) & 1);
}

/* For four-byte texels: a field's bits, before they are shifted into place. */
static uint32_t
field_mask(struct silk_field field)
{
   return field.size_B < 4 ? (1u << 8 * field.size_B) - 1 : UINT32_MAX;
}

/* Rows of four pixels to two quads and back: the shuffle is its own inverse. */
static inline void
exchange_pairs(four a, four b, four out[2])
{
   out[0] = __builtin_shufflevector(a, b, 0, 1, 4, 5);
   out[1] = __builtin_shufflevector(a, b, 2, 3, 6, 7);
}

static void
load_vectors(const struct silk_linear *image, struct silk_rect part, unsigned layer,
             struct silk_tile *tile)
{
   const unsigned shift = 8 * image->field.offset_B;
   const uint32_t mask = field_mask(image->field);
   for (int y = part.y0; y < part.y1; y += 2) {
      const four *upper = (const four *)silk_linear_texel(image, part.x0, y, layer);
      const four *lower = (const four *)silk_linear_texel(image, part.x0, y + 1, layer);
      four *quads = (four *)&tile->pixel[0][SILK_PIXEL_INDEX(part.x0, y)];
      for (int x = part.x0; x < part.x1; x += 4, quads += 4)
         exchange_pairs(*upper++ >> shift & mask, *lower++ >> shift & mask, quads);
   }
}

static void
save_vectors(const struct silk_linear *image, struct silk_rect part, unsigned layer,
             const struct silk_tile *tile)
{
   const unsigned shift = 8 * image->field.offset_B;
   const uint32_t keep = ~(field_mask(image->field) << shift);
   for (int y = part.y0; y < part.y1; y += 2) {
      four *upper = (four *)silk_linear_texel(image, part.x0, y, layer);
      four *lower = (four *)silk_linear_texel(image, part.x0, y + 1, layer);
      const four *quads = (const four *)&tile->pixel[0][SILK_PIXEL_INDEX(part.x0, y)];
      for (int x = part.x0; x < part.x1; x += 4, quads += 4, upper++, lower++) {
         four rows[2];
         exchange_pairs(quads[0], quads[1], rows);
         if (keep) {
            rows[0] = rows[0] << shift | (*upper & keep);
            rows[1] = rows[1] << shift | (*lower & keep);
         }
         *upper = rows[0];
         *lower = rows[1];
      }
   }
}

/* Copies up to four bytes, with sizes that the compiler turns into plain moves. */
static inline void
copy_word(void *to, const void *from, unsigned size_B)
{
   if (size_B >= 4)
      memcpy(to, from, 4);
   else if (size_B == 3)
      memcpy(to, from, 3);
   else if (size_B == 2)
      memcpy(to, from, 2);
   else
      memcpy(to, from, 1);
}

void
silk_linear_prefetch(const struct silk_linear *image, struct silk_tile_coord coord)
{
   const struct silk_rect part = silk_rect_intersect(image->bounds, silk_tile_rect(coord));
   if (silk_rect_is_empty(part))
      return;
   const uint8_t *row = silk_linear_texel(image, part.x0, part.y0, coord.layer);
   for (int y = part.y0; y < part.y1; y++, row += image->row_stride_B) {
      for (int at_B = 0; at_B < (part.x1 - part.x0) * image->field.texel_B; at_B += 64)
         __builtin_prefetch(row + at_B, 0, 2);
   }
}

void
silk_linear_load(const struct silk_linear *image, struct silk_tile_coord coord,
                 struct silk_tile *tile)
{
   const struct silk_rect part = silk_rect_intersect(image->bounds, silk_tile_rect(coord));
   const struct silk_field field = image->field;
   if (silk_rect_is_empty(part))
      return;

   if (part.x1 - part.x0 == SILK_TILE_SIZE && part.y1 - part.y0 == SILK_TILE_SIZE &&
       takes_vectors(image, part)) {
      memset(tile->expanded, 0, sizeof(tile->expanded));
      load_vectors(image, part, coord.layer, tile);
      return;
   }

   for (int y = part.y0; y < part.y1; y++) {
      const uint8_t *texel = silk_linear_texel(image, part.x0, y, coord.layer) + field.offset_B;
      for (int x = part.x0; x < part.x1; x++, texel += field.texel_B) {
         const unsigned i = SILK_PIXEL_INDEX(x, y);
         silk_tile_set_expanded(tile, i, false);
         for (unsigned at = 0; at < field.size_B; at += 4) {
            uint32_t word = 0;
            copy_word(&word, texel + at, field.size_B - at);
            tile->pixel[at / 4][i] = word;
         }
      }
   }
}

void
silk_linear_save(const struct silk_linear *image, struct silk_tile_coord coord,
                 const struct silk_tile *tile)
{
   const struct silk_rect part = silk_rect_intersect(image->bounds, silk_tile_rect(coord));
   const struct silk_field field = image->field;
   if (silk_rect_is_empty(part))
      return;

   if (takes_vectors(image, part)) {
      save_vectors(image, part, coord.layer, tile);
      return;
   }

   for (int y = part.y0; y < part.y1; y++) {
      uint8_t *texel = silk_linear_texel(image, part.x0, y, coord.layer) + field.offset_B;
      for (int x = part.x0; x < part.x1; x++, texel += field.texel_B) {
         for (unsigned at = 0; at < field.size_B; at += 4)
            copy_word(texel + at, &tile->pixel[at / 4][SILK_PIXEL_INDEX(x, y)], field.size_B - at);
      }
   }
}

void
silk_linear_fill(const struct silk_linear *image, struct silk_tile_coord coord,
                 const uint32_t *value)
{
   const struct silk_rect part = silk_rect_intersect(image->bounds, silk_tile_rect(coord));
   const struct silk_field field = image->field;
   if (silk_rect_is_empty(part))
      return;

   for (int y = part.y0; y < part.y1; y++) {
      uint8_t *texel = silk_linear_texel(image, part.x0, y, coord.layer);
      int x = part.x0;
      if (field.texel_B == 4) {
         const uint32_t keep = ~(field_mask(field) << 8 * field.offset_B);
         const four bits = (four){0} + (value[0] << 8 * field.offset_B);
         for (; !keep && x + 4 <= part.x1; x += 4, texel += sizeof(four))
            *(four *)texel = bits;
         for (; x + 4 <= part.x1; x += 4, texel += sizeof(four))
            *(four *)texel = bits | (*(four *)texel & keep);
      }
      for (; x < part.x1; x++, texel += field.texel_B) {
         for (unsigned at = 0; at < field.size_B; at += 4)
            copy_word(texel + field.offset_B + at, &value[at / 4], field.size_B - at);
      }
   }
}
