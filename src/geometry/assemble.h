/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Turns lists, strips, fans, quads and polygons into points, lines, triangles and patches.
 *
 * The provoking vertex comes out first or last, as the draw's convention has it.
 */
#pragma once

#include "geometry/draw.h"

struct silk_topology {
   uint8_t corners; /* of what comes out, with any adjacent vertices */
   uint8_t span;    /* indices from a primitive's first to its last */
   uint8_t step;    /* indices from one primitive to the next */
   uint8_t pieces;  /* triangles in a primitive */
   bool has_hub;    /* primitives also use the list's first index */
};

struct silk_topology silk_topology(const struct silk_draw *draw);

/* Each triangle of a polygon counts as one. */
uint32_t silk_count_primitives(const struct silk_draw *draw, uint32_t length);

/* How many of the list's indices a range uses, from `first_primitive * step` on. */
uint32_t silk_draw_range_window(const struct silk_draw_range *range);

/* `slots` has an entry for each index of the window, then one for the hub. Returns the corners:
 * `slots` itself for a list, and otherwise `out`. */
const uint32_t *silk_assemble(const struct silk_draw_range *range, const uint32_t *slots,
                              uint32_t *out);

/* For output `index` of a range: the edges on the outline, and SILK_RESET_STIPPLE. */
unsigned silk_assembled_flags(const struct silk_draw_range *range, unsigned index);
uint32_t silk_assembled_id(const struct silk_draw_range *range, unsigned index);

/* The number of a range's first output in an instance. Without a facing output, numbers only
 * tend to differ. */
uint32_t silk_first_number(const struct silk_draw_range *range, uint32_t instance);
