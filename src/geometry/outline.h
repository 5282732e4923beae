/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The tiles that a primitive may touch, row by row. A long, slanted one misses most of its box. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/bits.h"
#include "geometry/transformed.h"

/* In a row of tiles, a side lies at column slope * row + offset. */
struct silk_side {
   float slope, offset;
};

struct silk_outline {
   uint16_t x0, y0, x1, y1; /* the box, in tiles and inclusive */
   struct silk_side left[2], right[2];
};

/* Columns, inclusive. There are none if `last` is less than `first`. */
struct silk_span {
   int first, last;
};

/* An outline that fills its box. */
struct silk_outline silk_box_outline(unsigned x0, unsigned y0, unsigned x1, unsigned y1);

/* Narrows that to a primitive, whose corners are as in struct silk_bin_prim. */
void silk_trace_outline(struct silk_outline *outline, const struct silk_vertex *const corners[3],
                        bool parallelogram);

static inline struct silk_span
silk_outline_span(const struct silk_outline *outline, unsigned row)
{
   float left = outline->x0, right = outline->x1;
   for (unsigned i = 0; i < 2; i++) {
      left = SILK_MAX(left, outline->left[i].slope * (float)row + outline->left[i].offset);
      right = SILK_MIN(right, outline->right[i].slope * (float)row + outline->right[i].offset);
   }
   return left <= right ? (struct silk_span){(int)left + ((float)(int)left < left), (int)right}
                        : (struct silk_span){0, -1};
}
