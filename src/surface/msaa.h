/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The lossless surface: one multisample attachment, at rest.
 *
 * A tile is either flat, which takes no memory, or one allocation holding a value for each pixel,
 * then the samples of its expanded pixels, then its depth planes. Different threads may work on
 * different tiles at once.
 */
#pragma once

#include <stddef.h>

#include "surface/tile.h"

struct silk_tile_desc {
   struct silk_stored_tile *stored; /* kept through one clear, for the next frame to reuse */
   bool in_use;                     /* otherwise the tile is flat */
   uint32_t flat[SILK_MAX_WORDS];
};

struct silk_msaa_surface {
   unsigned references; /* counted under the lock of its resource */
   unsigned tiles_x, tiles_y, layers, words;
   const struct silk_pattern *pattern;
   struct silk_depth_format depth; /* zero for colour and stencil */
   struct silk_bounded *bounded;   /* if set, it holds the tiles in use that have no `stored` */
   struct silk_msaa_undo *undo;    /* for each slot, while saves can be undone */
   struct silk_tile_desc slots[];  /* by sample pass, layer, row and column */
};

/* Every sample starts as zero. Returns NULL when memory runs out. */
struct silk_msaa_surface *silk_msaa_create(unsigned width_px, unsigned height_px, unsigned layers,
                                           unsigned words, const struct silk_pattern *pattern,
                                           struct silk_depth_format depth);
void silk_msaa_unref(struct silk_msaa_surface *msaa);

/* A tile's place: the coordinates of its first pixel, and its sample pass. */
struct silk_tile_coord {
   int x, y;
   unsigned layer, sample_pass;
};

/* The number of the tile that holds a place. */
static inline size_t
silk_msaa_tile_index(const struct silk_msaa_surface *msaa, struct silk_tile_coord coord)
{
   const size_t image = (size_t)coord.sample_pass * msaa->layers + coord.layer;
   return (image * msaa->tiles_y + (coord.y >> SILK_TILE_BITS)) * msaa->tiles_x +
          (coord.x >> SILK_TILE_BITS);
}

void silk_msaa_clear(struct silk_msaa_surface *msaa, size_t slot, const uint32_t *value);

void silk_msaa_clear_all(struct silk_msaa_surface *msaa, const uint32_t *value);

/* Returns the bytes read. */
size_t silk_msaa_load(const struct silk_msaa_surface *msaa, size_t slot, struct silk_tile *tile);

/* Returns the bytes written, or 0 when memory ran out, which leaves the old contents. */
size_t silk_msaa_save(struct silk_msaa_surface *msaa, size_t slot, struct silk_tile *tile,
                      unsigned *expanded_pixels);

/* Between the first two, a slot's first save sets its old contents aside, and the third brings them
 * back. The first returns false if memory runs out. */
bool silk_msaa_begin_undo(struct silk_msaa_surface *msaa);
void silk_msaa_end_undo(struct silk_msaa_surface *msaa);
void silk_msaa_undo(struct silk_msaa_surface *msaa, size_t slot);

/* A pixel's one value, or all its samples; NULL for a depth plane or a bounded entry. */
struct silk_word_samples {
   const uint32_t *words;
   bool is_expanded;
};

/* For an MSAA surface with one word and one sample pass. */
struct silk_word_samples silk_msaa_find(const struct silk_msaa_surface *msaa, unsigned x_px,
                                        unsigned y_px, unsigned layer);

/* Reads one sample's words without expanding anything. Samples are numbered through the sample
 * passes. */
void silk_msaa_fetch(const struct silk_msaa_surface *msaa, unsigned x_px, unsigned y_px,
                     unsigned layer, unsigned sample, uint32_t *value);
