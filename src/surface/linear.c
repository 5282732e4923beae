/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "surface/linear.h"

#include "base/memory.h"

typedef uint32_t four __attribute__((vector_size(16), aligned(1), may_alias));
typedef uint16_t eight_halves __attribute__((vector_size(16)));
typedef uint64_t two_longs __attribute__((vector_size(16)));
typedef uint8_t sixteen_bytes __attribute__((vector_size(16)));

static bool
takes_vectors(const struct silk_linear *image, struct silk_rect part)
{
   const unsigned texel_B = image->field.texel_B;
   return !(texel_B & (texel_B - 1)) && !((part.x0 | part.x1) & 3) && !((part.y0 | part.y1) & 1);
}

/* A field's bits in each of its words, before they are shifted into place. */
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

SILK_INLINE void
transpose(const four in[4], four out[4])
{
   const four a = __builtin_shufflevector(in[0], in[1], 0, 4, 1, 5),
              b = __builtin_shufflevector(in[2], in[3], 0, 4, 1, 5);
   const four c = __builtin_shufflevector(in[0], in[1], 2, 6, 3, 7),
              d = __builtin_shufflevector(in[2], in[3], 2, 6, 3, 7);
   exchange_pairs(a, b, out);
   exchange_pairs(c, d, out + 2);
}

/* Four texels in a row, to a vector for each of their words. */
SILK_INLINE void
read_four(const uint8_t *texels, unsigned texel_B, four words[4])
{
   const four *from = (const four *)texels;
   if (texel_B == 16) {
      transpose(from, words);
   } else if (texel_B == 8) {
      words[0] = __builtin_shufflevector(from[0], from[1], 0, 2, 4, 6);
      words[1] = __builtin_shufflevector(from[0], from[1], 1, 3, 5, 7);
   } else if (texel_B == 4) {
      words[0] = *from;
   } else {
      uint64_t packed = 0;
      memcpy(&packed, texels, (size_t)4 * texel_B);
      four row = (four)(two_longs){packed};
      if (texel_B == 1)
         row = (four)__builtin_shufflevector((sixteen_bytes)row, (sixteen_bytes){0}, 0, 16, 1, 17,
                                             2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
      words[0] = (four)__builtin_shufflevector((eight_halves)row, (eight_halves){0}, 0, 8, 1, 9, 2,
                                               10, 3, 11);
   }
}

SILK_INLINE void
write_four(uint8_t *texels, unsigned texel_B, const four words[4])
{
   four *to = (four *)texels;
   if (texel_B == 16) {
      transpose(words, to);
   } else if (texel_B == 8) {
      to[0] = __builtin_shufflevector(words[0], words[1], 0, 4, 1, 5);
      to[1] = __builtin_shufflevector(words[0], words[1], 2, 6, 3, 7);
   } else if (texel_B == 4) {
      *to = words[0];
   } else {
      const unsigned bits = 8 * texel_B;
      const two_longs halves = (two_longs)(words[0] & ((1u << bits) - 1));
      const four pairs = (four)(halves | halves >> (32 - bits));
      const uint64_t packed = pairs[0] | (uint64_t)pairs[2] << 2 * bits;
      memcpy(texels, &packed, (size_t)4 * texel_B);
   }
}

/* The same past the cache. */
SILK_INLINE void
stream_four(uint8_t *texels, unsigned texel_B, const four words[4])
{
   four vectors[4];
   write_four((uint8_t *)vectors, texel_B, words);
   for (size_t i = 0; i < texel_B / 4; i++)
      silk_stream_16(texels + 16 * i, &vectors[i]);
}

enum move { LOAD, SAVE, STREAM };

/* A field that is not the whole texel lies within one word. */
SILK_INLINE void
move_rows(uint8_t *upper, uint8_t *lower, struct silk_field field, unsigned texel_B, bool is_whole,
          uint32_t *pixels, enum move move)
{
   const unsigned count = is_whole ? (texel_B + 3) / 4 : 1,
                  shift = is_whole ? 0 : field.offset_B % 4 * 8;
   const bool is_second = !is_whole && texel_B > 4 && field.offset_B >= 4;
   const uint32_t mask = is_whole ? UINT32_MAX : field_mask(field);
   four words[2][4] = {0};
   if (move == LOAD || (move == SAVE && !is_whole)) {
      read_four(upper, texel_B, words[0]);
      read_four(lower, texel_B, words[1]);
   }
#pragma GCC unroll 4
   for (size_t w = 0; w < count; w++) {
      four *quads = (four *)(pixels + w * SILK_TILE_PIXELS), rows[2];
      if (move == LOAD) {
         exchange_pairs((is_second ? words[0][1] : words[0][w]) >> shift & mask,
                        (is_second ? words[1][1] : words[1][w]) >> shift & mask, quads);
         continue;
      }
      exchange_pairs(quads[0], quads[1], rows);
#pragma GCC unroll 2
      for (unsigned row = 0; row < 2; row++) {
         if (is_second)
            words[row][1] = (rows[row] & mask) << shift | (words[row][1] & ~(mask << shift));
         else
            words[row][w] = (rows[row] & mask) << shift | (words[row][w] & ~(mask << shift));
      }
   }
   if (move == SAVE) {
      write_four(upper, texel_B, words[0]);
      write_four(lower, texel_B, words[1]);
   } else if (move == STREAM) {
      stream_four(upper, texel_B, words[0]);
      stream_four(lower, texel_B, words[1]);
   }
}

SILK_INLINE void
move_sized(const struct silk_linear *image, struct silk_rect part, unsigned layer, uint32_t *pixels,
           enum move move, unsigned texel_B, bool is_whole)
{
   const struct silk_field field = image->field;
   for (int y = part.y0; y < part.y1; y += 2) {
      uint8_t *upper = silk_linear_texel(image, part.x0, y, layer),
              *lower = silk_linear_texel(image, part.x0, y + 1, layer);
      uint32_t *block = &pixels[SILK_PIXEL_INDEX(part.x0, y)];
      for (size_t x = 0; x < (size_t)(part.x1 - part.x0); x += 4, block += 16)
         move_rows(upper + x * texel_B, lower + x * texel_B, field, texel_B, is_whole, block, move);
   }
}

/* Loads or move, with a loop of its own for each kind of texel. */
SILK_INLINE void
move_vectors(const struct silk_linear *image, struct silk_rect part, unsigned layer,
             uint32_t *pixels, enum move move)
{
   const unsigned texel_B = image->field.texel_B;
   const bool is_whole = image->field.size_B == texel_B;
   if (texel_B == 4 && is_whole)
      move_sized(image, part, layer, pixels, move, 4, true);
   else if (texel_B == 4)
      move_sized(image, part, layer, pixels, move, 4, false);
   else if (texel_B == 8 && is_whole)
      move_sized(image, part, layer, pixels, move, 8, true);
   else if (texel_B == 8)
      move_sized(image, part, layer, pixels, move, 8, false);
   else if (texel_B == 16)
      move_sized(image, part, layer, pixels, move, 16, true);
   else if (texel_B == 2)
      move_sized(image, part, layer, pixels, move, 2, true);
   else
      move_sized(image, part, layer, pixels, move, 1, true);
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
   if (silk_rect_is_empty(part) || image->streams)
      return;
   const uint8_t *row = silk_linear_texel(image, part.x0, part.y0, coord.layer);
   for (int y = part.y0; y < part.y1; y++, row += image->row_stride_B)
      silk_prefetch(row, (size_t)(part.x1 - part.x0) * image->field.texel_B, false);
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
      move_vectors(image, part, coord.layer, (uint32_t *)tile->pixel, LOAD);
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

   if (image->streams && takes_vectors(image, part)) {
      move_vectors(image, part, coord.layer, (uint32_t *)tile->pixel, STREAM);
      silk_end_stream();
      return;
   }
   if (takes_vectors(image, part)) {
      move_vectors(image, part, coord.layer, (uint32_t *)tile->pixel, SAVE);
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

static void
stream_fill(const struct silk_linear *image, struct silk_rect part, unsigned layer,
            const uint32_t *value)
{
   const struct silk_field field = image->field;
   uint8_t bytes[sizeof(four)] = {0};
   for (unsigned at_B = 0; at_B < sizeof(bytes); at_B += field.texel_B)
      memcpy(bytes + at_B + field.offset_B, value, field.size_B);
   const four vector = *(const four *)bytes;
   for (int y = part.y0; y < part.y1; y++) {
      uint8_t *row = silk_linear_texel(image, part.x0, y, layer);
      for (size_t at_B = 0; at_B < (size_t)(part.x1 - part.x0) * field.texel_B;
           at_B += sizeof(vector))
         stream_four(row + at_B, 4, (const four[4]){vector});
   }
   silk_end_stream();
}

void
silk_linear_fill(const struct silk_linear *image, struct silk_tile_coord coord,
                 const uint32_t *value)
{
   const struct silk_rect part = silk_rect_intersect(image->bounds, silk_tile_rect(coord));
   const struct silk_field field = image->field;
   if (silk_rect_is_empty(part))
      return;

   if (image->streams && takes_vectors(image, part)) {
      stream_fill(image, part, coord.layer, value);
      return;
   }
   for (int y = part.y0; y < part.y1; y++) {
      uint8_t *texel = silk_linear_texel(image, part.x0, y, coord.layer);
      if (y > part.y0 && field.size_B == field.texel_B && field.texel_B != 4) {
         memcpy(texel, texel - image->row_stride_B, (size_t)(part.x1 - part.x0) * field.texel_B);
         continue;
      }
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
