/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Fragments that choose where they land, after Diepstraten, Weiskopf, Kraus and Ertl.
 *
 * Such fragments belong to no tile until they are shaded. So the geometry stage only lists their
 * primitives; scatter.c shades a chunk of them in order and bins the results; and write.c takes a
 * tile through the chunks in order. */
#pragma once

#include "base/isa.h"
#include "tile/state/fragment.h"

#define SILK_MAX_FRAGMENT_SIZE_PX 64

/* The part of a draw's state that applies where its fragments land. It is the `pass_data`. */
struct silk_reloc_state {
   const struct silk_pattern *pattern;
   const struct silk_viewport *viewports;
   unsigned viewport_count;
   int width_px, height_px;
   int source_x, source_y; /* no source pixel is before this one */

   /* gl_FragCoord's conventions. */
   bool flips;
   float center;

   /* The shader's outputs that travel with a fragment. */
   uint8_t carried_regs[SILK_FRAGMENT_OUTPUT_REGS];
   unsigned carried_count;
};

/* In a relocated fragment's `pixel`, if it reaches several. */
#define SILK_MANY_PIXELS UINT16_MAX

/* It covers the samples in `square`, whose units are subpixels. */
struct silk_reloc_fragment {
   struct silk_rect square;
   uint16_t pixel;    /* in its tile */
   uint16_t kind;     /* twice its viewport, and 1 if it faces the front */
   uint32_t values[]; /* one for each carried register */
};

static inline size_t
silk_reloc_fragment_size(const struct silk_reloc_state *reloc)
{
   return sizeof(struct silk_reloc_fragment) + sizeof(uint32_t) * reloc->carried_count;
}

static inline struct silk_rect
silk_reloc_fragment_pixels(const struct silk_reloc_state *reloc,
                           const struct silk_reloc_fragment *v)
{
   const int reach = reloc->pattern->sample_radius_sub;
   const struct silk_rect reached = {
      SILK_FIRST_PIXEL(v->square.x0, reach),
      SILK_FIRST_PIXEL(v->square.y0, reach),
      SILK_LAST_PIXEL(v->square.x1 - 1, reach) + 1,
      SILK_LAST_PIXEL(v->square.y1 - 1, reach) + 1,
   };
   return silk_rect_intersect(reached, reloc->viewports[v->kind / 2].region);
}

/* Rows are taken in the order of gl_FragCoord.y. This turns a row into its place in that order, or
 * back, and keeps the pairs of rows that make quads. */
static inline int
silk_ordered_y(const struct silk_reloc_state *reloc, int row)
{
   return reloc->flips ? ~row : row;
}

struct silk_reloc_chunk {
   /* Consecutive primitives of one draw, but only their rows from `first_ordered_y` to
    * `end_ordered_y`. */
   const struct silk_fragment_draw *draw;
   const float *vertices;
   const struct silk_listed *first, *end;
   int first_ordered_y, end_ordered_y;

   struct silk_array reloc_fragments;

   struct silk_array order; /* their offsets, by bin */
   struct silk_bin_index bins;
};

#define SILK_MAX_CHUNKS 256

/* Those that are in memory at once. They are the data of a pass. */
struct silk_reloc_chunks {
   size_t count;
   struct silk_reloc_chunk at[SILK_MAX_CHUNKS];
};

/* scatter.c: shades a chunk, and bins its relocated fragments for the worker's target. */
typedef void silk_scatter_fn(struct silk_tile_worker *worker, struct silk_reloc_chunk *chunk);
SILK_DECLARE_KERNEL(silk_scatter_fn, silk_scatter);

/* write.c: the `draw` of a pass. */
typedef void silk_write_chunks_fn(struct silk_tile_worker *worker);
SILK_DECLARE_KERNEL(silk_write_chunks_fn, silk_write_relocated_chunks);
