/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What the geometry stage hands to the tile stage.
 *
 * A job turns consecutive ranges into vertices and, for each tile, a list of primitives. A tile
 * reads the jobs in order, so the picture does not depend on which thread ran which.
 */
#pragma once

#include "base/memory.h"
#include "geometry/later_stages.h"
#include "geometry/outline.h"
#include "geometry/transformed.h"

/* A triangle, or the parallelogram that has corner 0 and its two neighbours. Either way the
 * corners turn so that (v1 - v0) x (v2 - v0) is positive. */
struct silk_bin_prim {
   uint32_t vertex[3]; /* offsets in the job's vertices, in floats */
   uint32_t number;    /* see silk_first_number() */
   union {
      struct {
         uint32_t provoking : 2, front : 1, parallelogram : 1, viewport : 4;
         uint32_t job_draw : 24; /* its index; orders small primitives against large ones */
      };
      uint32_t kind;
   };
};

/* A primitive that touches many tiles is listed once, and every tile checks it. This bounds the
 * memory of a job whatever the size of the target. */
#define SILK_LARGE_PRIM_TILES 128

struct silk_large_prim {
   struct silk_bin_prim entry;
   struct silk_outline outline;
   uint32_t layer;
};

/* In depth from 0 to 1. */
struct silk_depth_range {
   float near, far;
};

static inline struct silk_depth_range
silk_depth_range_join(struct silk_depth_range a, struct silk_depth_range b)
{
   return (struct silk_depth_range){SILK_MIN(a.near, b.near), SILK_MAX(a.far, b.far)};
}

/* Consecutive primitives of one draw. */
struct silk_job_draw {
   const struct silk_fragment_draw *draw;
   struct silk_depth_range depths;
};

/* A primitive of a draw that bins none. */
struct silk_listed {
   struct silk_bin_prim entry;
   struct silk_rect pixels;
   uint16_t layer, widest_px; /* no row has more pixels */
};

/* Of items that are sorted by bin: bin `first + i` has those from starts[i] to starts[i + 1]. */
struct silk_bin_index {
   struct silk_array starts;
   uint32_t first, count;
};

struct silk_bin_range {
   uint32_t first, end;
};

static inline struct silk_bin_range
silk_bin_range(const struct silk_bin_index *index, uint32_t bin)
{
   if (bin - index->first >= index->count)
      return (struct silk_bin_range){0};
   const uint32_t *start = (const uint32_t *)index->starts.data + (bin - index->first);
   return (struct silk_bin_range){start[0], start[1]};
}

/* Begins a counting sort of one item or more, whose bins are `stride_B` apart. Returns a cursor for
 * each bin from the first; the index is complete once each item has advanced its own. NULL, with an
 * empty index, if memory runs out. */
uint32_t *silk_count_bins(struct silk_bin_index *index, const uint32_t *bins, size_t stride_B,
                          size_t count);

struct silk_job {
   /* A bit for each row and each column of tiles that it may touch, modulo 64. Every tile asks
    * every job. */
   uint64_t rows, columns;

   struct silk_array ranges; /* struct silk_draw_range: its input, which silk_job_free() leaves */

   struct silk_array vertices;
   struct silk_array job_draws; /* struct silk_job_draw */
   struct silk_array bin_prims; /* struct silk_bin_prim, by bin */
   struct silk_array large;     /* struct silk_large_prim */

   struct silk_array listed;   /* struct silk_listed */
   struct silk_bin_index bins; /* of `bin_prims` */
   struct silk_stage_results stages;
};

/* Bins are numbered by layer, row and column. */
struct silk_grid {
   unsigned tiles_x, tiles_y, layers;
};

size_t silk_job_size(const struct silk_job *job);
void silk_job_free(struct silk_job *job);

/* Works on scalars and on vectors: the first and last pixel with a sample in a span. */
#define SILK_FIRST_PIXEL(low_sub, reach) \
   (((low_sub) + (SILK_SUBPIXELS / 2 - 1 - (reach))) >> SILK_SUBPIXEL_BITS)
#define SILK_LAST_PIXEL(high_sub, reach) \
   (((high_sub) + ((reach)-SILK_SUBPIXELS / 2)) >> SILK_SUBPIXEL_BITS)
