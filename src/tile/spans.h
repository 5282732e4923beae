/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A tile's primitives, as runs that have one draw and one job. */

#pragma once

#include "geometry/bins.h"
#include "samples/store.h"

struct silk_span {
   const struct silk_fragment_draw *draw;
   const float *vertices;
   const struct silk_entry *entries;
   uint32_t count;
   struct silk_depth_range depths;
};

/* Fills `spans` in the order of submission. False if memory runs out. */
bool silk_collect_spans(struct silk_array *spans, const struct silk_job *jobs, size_t job_count,
                        uint32_t bin, struct silk_place place);

/* Moves opaque draws ahead of those that lie wholly behind them, which changes no sample. */
void silk_order_near_first(struct silk_span *spans, size_t count);

/* The end of the spans that have the draw of the first. */
static inline const struct silk_span *
silk_end_of_draw(const struct silk_span *first, const struct silk_span *end)
{
   const struct silk_span *next = first;
   while (next != end && next->draw == first->draw)
      next++;
   return next;
}
