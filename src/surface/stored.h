/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The form of a tile at rest.
 *
 * Its data has the pixels' words, then the samples of the pixels that keep them all, then the
 * palettes of the other expanded pixels, then the depth planes. The first word of an expanded pixel
 * is the offset of its samples or its palette. In a tile with planes, a block whose pixels all have
 * one word keeps that once.
 *
 * A tile of one word may instead be an A-buffer, in which an expanded pixel is a linked list of
 * fragments. The links follow the pixels' words, and such a pixel's word is the number of its first
 * link. */
#pragma once

#include "surface/msaa.h"

/* Set in the offset of a palette. */
#define SILK_PALETTE_FLAG 0x40000000u

#define SILK_PALETTE_COLORS 4

/* The colours are in the order of their first samples, and only those that a sample has are kept.
 * It is safe to read the rest. */
struct __attribute__((may_alias)) silk_stored_palette {
   uint16_t masks[SILK_PALETTE_COLORS]; /* each colour's samples */
   uint32_t colors[];                   /* by colour, then by word */
};

/* Set in the number of a first link. */
#define SILK_ABUFFER_FLAG 0x20000000u

/* One fragment of a pixel. The first has the samples that no other has, and no two others share
 * one. */
struct __attribute__((may_alias)) silk_stored_link {
   uint32_t color;
   uint16_t mask, next; /* link 0 ends a list, and is not used */
};

struct silk_stored_tile {
   uint32_t capacity_B, plane_count, planes_at;
   uint64_t uniform; /* the blocks that keep one word */
   uint16_t expanded[SILK_TILE_BLOCKS];
   alignas(16) uint32_t data[];
};

/* The most links of a tile, but for the first ones. */
#define SILK_MAX_LINKS 12288

/* An A-buffer, ready to be stored. */
struct silk_abuffer_image {
   alignas(64) uint32_t words[SILK_TILE_PIXELS];
   struct silk_stored_link links[1 + SILK_MAX_LINKS + SILK_TILE_PIXELS + 16]; /* some are spare */
   uint16_t expanded[SILK_TILE_BLOCKS];
   unsigned link_count, list_count;
};

/* One pixel of a stored tile. */
struct silk_stored_pixel {
   const struct silk_stored_link *links, *first_link; /* or NULL, and then: */
   const struct silk_stored_palette *palette;         /* or NULL, and then these hold: */
   const uint32_t *words;
   unsigned word_step, sample_step; /* the latter is 0 if it is compressed */
};

static inline bool
silk_stored_is_expanded(const struct silk_stored_tile *stored, unsigned pixel)
{
   return stored->expanded[pixel / 16] >> pixel % 16 & 1;
}

/* Where a pixel's first word is in the data, given the blocks that are `uniform`. */
static inline size_t
silk_stored_index(uint64_t uniform, unsigned pixel)
{
   const uint64_t block = (uint64_t)1 << pixel / 16;
   return (uniform & block ? pixel & ~15u : pixel) -
          15 * __builtin_popcountll(uniform & (block - 1));
}

/* From the first word of an expanded pixel. */
static inline struct silk_stored_pixel
silk_stored_expansion(const uint32_t *data, uint32_t word, unsigned samples)
{
   if (word & SILK_ABUFFER_FLAG) {
      const struct silk_stored_link *links = (const void *)&data[SILK_TILE_PIXELS];
      return (struct silk_stored_pixel){links, .first_link = &links[word & ~SILK_ABUFFER_FLAG]};
   }
   const uint32_t *at = &data[word & ~SILK_PALETTE_FLAG];
   return (struct silk_stored_pixel){.palette = word & SILK_PALETTE_FLAG ? (const void *)at : NULL,
                                     at,
                                     samples,
                                     1};
}

/* The links of a pixel after its first. */
#define silk_foreach_link(link, pixel)                                                  \
   for (const struct silk_stored_link *link = (pixel).links + (pixel).first_link->next; \
        link != (pixel).links; link = (pixel).links + link->next)

/* Returns false for a pixel that is a plane, or in the backing. */
static inline bool
silk_find_stored_pixel(const struct silk_msaa_surface *msaa, const struct silk_tile_desc *desc,
                       unsigned pixel, struct silk_stored_pixel *out)
{
   const struct silk_stored_tile *stored = desc->stored;
   *out = (struct silk_stored_pixel){.words = desc->flat, .word_step = 1};
   if (!desc->in_use || !stored)
      return !desc->in_use;
   const uint32_t *word = &stored->data[silk_stored_index(stored->uniform, pixel)];
   if (silk_stored_is_expanded(stored, pixel)) {
      *out = silk_stored_expansion(stored->data, *word, msaa->pattern->count);
      return true;
   }
   *out = (struct silk_stored_pixel){.words = word, .word_step = SILK_TILE_PIXELS};
   return !(stored->plane_count && (*word & SILK_PLANE_FLAG));
}

static inline struct silk_plane
silk_stored_plane(const struct silk_stored_tile *stored, uint32_t word)
{
   struct silk_plane plane;
   memcpy(&plane, &stored->data[stored->planes_at + 3 * (word & ~SILK_PLANE_FLAG)], sizeof(plane));
   return plane;
}

static inline void
silk_stored_sample(struct silk_stored_pixel pixel, unsigned words, unsigned sample, uint32_t *value)
{
   if (pixel.links) {
      *value = pixel.first_link->color;
      silk_foreach_link (link, pixel)
         *value = link->mask >> sample & 1 ? link->color : *value;
      return;
   }
   const uint32_t *first = pixel.words + (size_t)sample * pixel.sample_step;
   if (pixel.palette) {
      size_t color = 0;
      for (size_t i = 1; i < SILK_PALETTE_COLORS; i++)
         color += i * (pixel.palette->masks[i] >> sample & 1);
      first = &pixel.palette->colors[color * words];
   }
   for (size_t w = 0; w < words; w++)
      value[w] = first[pixel.palette ? w : w * pixel.word_step];
}
