/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The lossless surface: one multisample attachment, at rest.
 *
 * A tile is either flat, which takes no memory, or one allocation: see surface/stored.h. Different
 * threads may work on different tiles at once.
 */
#pragma once

#include <stddef.h>

#include "base/bits.h"
#include "base/storage.h"
#include "surface/tile.h"

struct silk_tile_desc {
   struct silk_stored_tile *stored; /* kept through one clear, for the next frame to reuse */
   bool in_use;                     /* otherwise the tile is flat */
   uint32_t flat[SILK_MAX_WORDS];
};

struct silk_counters;
struct silk_msaa_surface;

/* Another form in which a technique keeps some of a surface's tiles, of one word. It is the first
 * member of the technique's own struct. */
struct silk_backing {
   size_t (*load)(const struct silk_msaa_surface *msaa, size_t index, struct silk_tile *tile);
   uint32_t (*fetch)(const struct silk_msaa_surface *msaa, size_t index, unsigned pixel,
                     unsigned sample);

   /* Before a write outside of drawing: gives the tiles back. False if memory runs out. */
   bool (*release)(struct silk_msaa_surface *msaa);

   /* Before the surface is freed. */
   void (*abandon)(struct silk_msaa_surface *msaa);

   /* As an area of a tile is resolved: counts what it has lost, and paints that on `view`, which
    * may be NULL. */
   void (*survey)(const struct silk_msaa_surface *msaa, size_t index, struct silk_rect area,
                  struct silk_counters *counters, uint32_t *view);
};

struct silk_msaa_surface {
   struct silk_storage storage; /* which has no `data` */
   unsigned tiles_x, tiles_y, layers, words;
   const struct silk_pattern *pattern;
   struct silk_depth_format depth; /* zero for colour and stencil */
   struct silk_backing *backing;   /* if set, it holds the tiles in use that have no `stored` */
   struct silk_tile_desc tiles[];  /* by sample pass, layer, row and column */
};

/* Every sample starts as zero. Returns NULL when memory runs out. */
struct silk_msaa_surface *silk_msaa_create(unsigned width_px, unsigned height_px, unsigned layers,
                                           unsigned words, const struct silk_pattern *pattern,
                                           struct silk_depth_format depth);
/* The default for its storage's `destroy`. */
void silk_msaa_destroy(struct silk_storage *storage);

/* NULL for NULL. */
static inline struct silk_storage *
silk_msaa_storage(struct silk_msaa_surface *msaa)
{
   return (struct silk_storage *)msaa;
}

/* Where a tile is: its first pixel, its layer and its sample pass. */
struct silk_tile_coord {
   int x, y;
   unsigned layer, sample_pass;
};

/* The number of the tile that holds a pixel. */
static inline size_t
silk_msaa_tile_index(const struct silk_msaa_surface *msaa, struct silk_tile_coord coord)
{
   const size_t image = (size_t)coord.sample_pass * msaa->layers + coord.layer;
   return (image * msaa->tiles_y + (coord.y >> SILK_TILE_BITS)) * msaa->tiles_x +
          (coord.x >> SILK_TILE_BITS);
}

size_t silk_msaa_count_tiles(const struct silk_msaa_surface *msaa);

/* Fetches the start of a tile's memory into the cache, which saving it would otherwise wait for. */
void silk_msaa_prefetch(const struct silk_msaa_surface *msaa, size_t index);

void silk_msaa_clear(struct silk_msaa_surface *msaa, size_t index, const uint32_t *value);

void silk_msaa_clear_all(struct silk_msaa_surface *msaa, const uint32_t *value);

/* Puts `desc` in a tile's place and returns what was there, whose `stored` the caller must free or
 * put back. */
struct silk_tile_desc silk_msaa_exchange(struct silk_msaa_surface *msaa, size_t index,
                                         struct silk_tile_desc desc);
