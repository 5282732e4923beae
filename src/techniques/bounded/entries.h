/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The bounded surface: for each pixel, an index for each sample and a table of colours and
 * depth-stencil words, in memory of a fixed size.
 *
 * It is the backing of the MSAA surfaces of a colour buffer and its depth and stencil, which are
 * its "aspects". They are read as ever, and a tile of one can still be flat. They are written only
 * together, through this file; anything else must release them first.
 */
#pragma once

#include "surface/msaa.h"
#include "techniques/bounded/table.h"

enum silk_bounded_aspect {
   SILK_BOUNDED_ASPECT_COLOR,
   SILK_BOUNDED_ASPECT_DEPTH,
   SILK_BOUNDED_ASPECT_STENCIL,
   SILK_BOUNDED_ASPECTS
};

struct silk_bounded_tile {
   uint8_t held; /* the aspects that were saved last */
   bool has_invalid;
   bool is_cleared; /* since then; `held` cannot tell of a flat stencil */
};

struct silk_bounded {
   struct silk_backing backing;
   struct silk_msaa_surface *aspects[SILK_BOUNDED_ASPECTS]; /* NULL if absent */
   unsigned samples, table_size, index_bits, index_B;
   uint32_t depth_mask;

   /* For each tile, planes of a value a pixel: colours, words, then the bytes of the indices. */
   uint8_t *entries;
   size_t tile_B;
   struct silk_bounded_tile tiles[];
};

/* The aspects must have one layer and one sample pass, and no pixel whose samples differ. Their
 * tiles move in as they are next saved. NULL if memory runs out. */
struct silk_bounded *
silk_bounded_create(struct silk_msaa_surface *const aspects[SILK_BOUNDED_ASPECTS],
                    unsigned table_size);

/* One of the aspects is being cleared. */
void silk_bounded_note_clear(struct silk_bounded *bounded);

/* Makes the aspects lossless again, and frees the entries. False if memory runs out. */
bool silk_bounded_release(struct silk_bounded *bounded);

/* NULL if the surface is lossless. */
static inline struct silk_bounded *
silk_bounded_of(const struct silk_msaa_surface *aspect)
{
   return (struct silk_bounded *)aspect->backing;
}

static inline bool
silk_bounded_holds(const struct silk_msaa_surface *aspect, size_t tile_index)
{
   return aspect->tiles[tile_index].in_use && !aspect->tiles[tile_index].stored;
}

/* A tile's indices, as they are drawn with. */
struct silk_tables {
   uint16_t split[SILK_TILE_BLOCKS]; /* pixels whose `at` counts; the others have one slot */
   struct silk_table at[SILK_TILE_PIXELS];
};

/* Returns the bytes read. */
size_t silk_bounded_load_tables(const struct silk_bounded *bounded, size_t tile_index,
                                struct silk_tables *tables);

/* Saves the aspects whose tile is not NULL, which must include the colour. Returns the bytes
 * written. */
size_t silk_bounded_save(struct silk_bounded *bounded, size_t tile_index,
                         const struct silk_tile *const tiles[SILK_BOUNDED_ASPECTS],
                         const struct silk_tables *tables);
