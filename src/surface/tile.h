/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* One attachment's 32x32 pixels, in the form that a thread draws into.
 *
 * A pixel has one value in `pixel`, or is "expanded" and has one for each sample in `sample`. Those
 * may agree, until the tile is compressed. A colour is one to four 32-bit words in its format's own
 * packing; a stencil value and a depth are one word each. A compressed depth may also name a
 * plane, which gives each sample its own value. A single-sample attachment is a tile in which
 * no pixel is ever expanded.
 */
#pragma once

#include "base/bytes.h"
#include "surface/depth.h"
#include "surface/pattern.h"
#include "surface/pixels.h"

#define SILK_MAX_WORDS 4

/* Set in a depth word whose other bits index `planes`. */
#define SILK_PLANE_FLAG 0x80000000u

/* The planes that may be added between two calls of silk_tile_compact_planes(). */
#define SILK_TILE_NEW_PLANES 4096

struct silk_tile {
   alignas(64) uint32_t pixel[SILK_MAX_WORDS][SILK_TILE_PIXELS];
   int8_t expanded[SILK_TILE_PIXELS]; /* 0 or -1 */
   unsigned words, plane_count;
   struct silk_plane planes[SILK_TILE_PIXELS + SILK_TILE_NEW_PLANES + 1]; /* one is spare */
   alignas(64) uint32_t sample[SILK_MAX_WORDS][SILK_TILE_PIXELS][SILK_MAX_SAMPLES];
};

static inline bool
silk_tile_is_expanded(const struct silk_tile *tile, unsigned pixel)
{
   return tile->expanded[pixel];
}

/* A bit for each expanded pixel of a block. */
static inline unsigned
silk_tile_expanded_set(const struct silk_tile *tile, unsigned block)
{
   return silk_set_of_flags(&tile->expanded[(size_t)16 * block]);
}

static inline void
silk_tile_set_expanded(struct silk_tile *tile, unsigned pixel, bool expanded)
{
   tile->expanded[pixel] = (int8_t)-expanded;
}

/* The first word of a sample, in a tile without planes. */
static inline uint32_t
silk_tile_sample(const struct silk_tile *tile, unsigned pixel, unsigned sample)
{
   return silk_tile_is_expanded(tile, pixel) ? tile->sample[0][pixel][sample]
                                             : tile->pixel[0][pixel];
}

/* The same for the 64 pixels from `first` on. */
static inline uint64_t
silk_tile_expanded_run(const struct silk_tile *tile, unsigned first)
{
   uint64_t set = 0;
#pragma GCC unroll 4
   for (unsigned i = 0; i < 4; i++)
      set |= (uint64_t)silk_tile_expanded_set(tile, first / 16 + i) << 16 * i;
   return set;
}

#define silk_tile_foreach_expanded(tile, index)                                             \
   for (unsigned index##_run = 0, index; index##_run < SILK_TILE_PIXELS; index##_run += 64) \
      for (uint64_t index##_left = silk_tile_expanded_run(tile, index##_run);               \
           index##_left && (index = index##_run + __builtin_ctzll(index##_left), 1);        \
           index##_left &= index##_left - 1)

/* The depth that a plane gives one sample. */
static inline uint32_t
silk_plane_sample(struct silk_plane plane, struct silk_depth_format format,
                  const struct silk_pattern *pattern, unsigned pixel, unsigned sample)
{
   const float x = (float)SILK_PIXEL_X(pixel), y = (float)SILK_PIXEL_Y(pixel);
   pattern = silk_pattern_at(pattern, pixel);
   const float dz = SILK_PLANE_DZ(plane, pattern->x_px[sample], pattern->y_px[sample]);
   return silk_depth_quantize(format, SILK_PLANE_DEPTH(plane, SILK_PLANE_DZ(plane, x, y), dz));
}

void silk_tile_fill(struct silk_tile *tile, unsigned words, const uint32_t *value);

/* Drops the planes that no pixel names, leaving at most one for each pixel. */
void silk_tile_compact_planes(struct silk_tile *tile);

/* Gives every pixel its own samples. Only a depth tile uses `format` and `pattern`. */
void silk_tile_expand_all(struct silk_tile *tile, struct silk_depth_format format,
                          const struct silk_pattern *pattern);

/* Compresses every pixel whose samples agree. */
void silk_tile_compress(struct silk_tile *tile, unsigned samples);
