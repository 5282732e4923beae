/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: covers small and thin primitives, a vector of pixels at a time.
 *
 * First each row of each primitive is narrowed to the span of pixels that it may touch. The pixels
 * of all the spans then take a lane each, and their samples are tested one after another. No loop
 * ends with a primitive's last pixel, which no CPU could guess. */
#pragma once

#include "tile/common/list.h"
#include "tile/raster/prim_setup.h"

/* By row from the top of its box, and by primitive. */
struct silk_spans {
   alignas(64) int32_t firsts[SILK_TILE_SIZE][SILK_LANES]; /* as candidates: see spans.c */
   int32_t lengths[SILK_TILE_SIZE][SILK_LANES];
   unsigned wide; /* the primitives that have a long span */
};

#define silk_find_spans  SILK_KERNEL(silk_find_spans)
#define silk_list_tiny   SILK_KERNEL(silk_list_tiny)
#define silk_cover_spans SILK_KERNEL(silk_cover_spans)

/* Of the primitives that are visible and thin. */
void silk_find_spans(const struct silk_prim_setup *prims, struct silk_spans *out);

/* Lists the fragments of some of those. The draw has no stipple, and its pattern does not vary. */
void silk_cover_spans(const struct silk_active_draw *draw, struct silk_fragment_list *list,
                      const struct silk_prim_setup *prims, const struct silk_spans *spans,
                      unsigned lanes);

/* Lists the fragments of all the visible primitives, which must be tiny. They need no spans. */
void silk_list_tiny(const struct silk_active_draw *draw, struct silk_fragment_list *list,
                    const struct silk_prim_setup *prims);
