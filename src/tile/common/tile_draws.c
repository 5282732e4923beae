/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tile/common/tile_draws.h"

/* Of a tile draw, what is fetched before the CPU would see a stream in it. */
#define HEAD_B 512

struct collector {
   struct silk_array *tile_draws;
   const struct silk_job *job;
   bool failed;
};

/* Takes primitives up to the end of `last_job_draw`, and returns the first one left. */
static const struct silk_bin_prim *
take_prims(struct collector *c, const struct silk_bin_prim *next, const struct silk_bin_prim *end,
           uint32_t last_job_draw)
{
   while (next != end && next->job_draw <= last_job_draw) {
      const struct silk_bin_prim *first = next;
      if (end[-1].job_draw == first->job_draw)
         next = end;
      while (next != end && next->job_draw == first->job_draw)
         next++;

      const struct silk_job_draw *job_draw =
         (const struct silk_job_draw *)c->job->job_draws.data + first->job_draw;
      struct silk_tile_draw *tile_draw = silk_array_append(c->tile_draws, sizeof(*tile_draw));
      if (tile_draw)
         *tile_draw = (struct silk_tile_draw){job_draw->draw, c->job->vertices.data, first,
                                              next - first, job_draw->depths};
      c->failed |= !tile_draw;
      silk_prefetch(first, SILK_MIN((size_t)(next - first) * sizeof(*first), HEAD_B), false);
   }
   return next;
}

static void
take_job(struct collector *c, struct silk_bin_range range, struct silk_tile_coord coord)
{
   const struct silk_job *job = c->job;
   const struct silk_bin_prim *next =
      range.end ? (const struct silk_bin_prim *)job->bin_prims.data + range.first : NULL;
   const struct silk_bin_prim *end =
      range.end ? (const struct silk_bin_prim *)job->bin_prims.data + range.end : NULL;

   const int x = coord.x >> SILK_TILE_BITS, y = coord.y >> SILK_TILE_BITS;
   silk_array_foreach (&job->large, const struct silk_large_prim, large) {
      if (y < large->outline.y0 || y > large->outline.y1 || large->layer != coord.layer)
         continue;
      const struct silk_span span = silk_outline_span(&large->outline, y);
      if (x < span.first || x > span.last)
         continue;
      next = take_prims(c, next, end, large->entry.job_draw);
      take_prims(c, &large->entry, &large->entry + 1, UINT32_MAX);
   }
   take_prims(c, next, end, UINT32_MAX);
}

bool
silk_collect_tile_draws(struct silk_array *tile_draws, const struct silk_job *jobs,
                        size_t job_count, uint32_t bin, struct silk_tile_coord coord)
{
   struct collector c = {.tile_draws = tile_draws};
   tile_draws->size_B = 0;
   const unsigned x = (coord.x >> SILK_TILE_BITS) % 64, y = (coord.y >> SILK_TILE_BITS) % 64;
   for (const struct silk_job *job = jobs; job < jobs + job_count; job++) {
      if (!(job->rows >> y & job->columns >> x & 1))
         continue;
      const struct silk_bin_range range = silk_bin_range(&job->bins, bin);
      c.job = job;
      if (range.first != range.end || job->large.size_B)
         take_job(&c, range, coord);
   }
   return !c.failed;
}
