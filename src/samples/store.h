/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The lossless store: one multisample attachment, at rest.
 *
 * A tile is either flat, which takes no memory, or one allocation holding a value for each pixel,
 * then the samples of its spilled pixels, then its depth planes. Different threads may work on
 * different tiles at once.
 */
#pragma once

#include <stddef.h>

#include "samples/tile.h"

struct silk_store_slot {
   struct silk_stored_tile *stored; /* kept through one clear, for the next frame to reuse */
   bool in_use;                     /* otherwise the tile is flat */
   uint32_t flat[SILK_MAX_WORDS];
};

struct silk_store {
   unsigned references; /* counted under the lock of its resource */
   unsigned tiles_x, tiles_y, layers, words;
   const struct silk_pattern *pattern;
   struct silk_depth_format depth; /* zero for colour and stencil */
   struct silk_bounded *bounded;   /* if set, it holds the tiles in use that have no `stored` */
   struct silk_store_undo *undo;   /* for each slot, while saves can be undone */
   struct silk_store_slot slots[]; /* by group of samples, layer, row and column */
};

/* Every sample starts as zero. Returns NULL when memory runs out. */
struct silk_store *silk_store_create(unsigned width_px, unsigned height_px, unsigned layers,
                                     unsigned words, const struct silk_pattern *pattern,
                                     struct silk_depth_format depth);
void silk_store_unref(struct silk_store *store);

/* A tile's place: the coordinates of its first pixel, and its group of samples. */
struct silk_place {
   int x, y;
   unsigned layer, group;
};

/* The number of the tile that holds a place. */
static inline size_t
silk_store_slot(const struct silk_store *store, struct silk_place place)
{
   const size_t image = (size_t)place.group * store->layers + place.layer;
   return (image * store->tiles_y + (place.y >> SILK_TILE_BITS)) * store->tiles_x +
          (place.x >> SILK_TILE_BITS);
}

void silk_store_clear(struct silk_store *store, size_t slot, const uint32_t *value);

void silk_store_clear_all(struct silk_store *store, const uint32_t *value);

/* Returns the bytes read. */
size_t silk_store_load(const struct silk_store *store, size_t slot, struct silk_tile *tile);

/* Returns the bytes written, or 0 when memory ran out, which leaves the old contents. */
size_t silk_store_save(struct silk_store *store, size_t slot, struct silk_tile *tile,
                       unsigned *spilled_pixels);

/* Between the first two, a slot's first save sets its old contents aside, and the third brings them
 * back. The first returns false if memory runs out. */
bool silk_store_begin_undo(struct silk_store *store);
void silk_store_end_undo(struct silk_store *store);
void silk_store_undo(struct silk_store *store, size_t slot);

/* A pixel's one value, or all its samples; NULL for a depth plane or a bounded entry. */
struct silk_word_samples {
   const uint32_t *words;
   bool is_spilled;
};

/* For a store with one word and one group. */
struct silk_word_samples silk_store_find(const struct silk_store *store, unsigned x_px,
                                         unsigned y_px, unsigned layer);

/* Reads one sample's words without expanding anything. Samples are numbered through the groups. */
void silk_store_fetch(const struct silk_store *store, unsigned x_px, unsigned y_px, unsigned layer,
                      unsigned sample, uint32_t *value);
