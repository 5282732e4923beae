/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tile/common/tile_draws.h"

#include "tile/state/fragment.h"

/* The most tile draws that a draw moves past, or has itself. It keeps sorting linear. */
#define MAX_MOVE 48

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
      for (size_t at_B = 0; at_B < SILK_MIN((size_t)(next - first) * sizeof(*first), HEAD_B);
           at_B += 64)
         __builtin_prefetch((const char *)first + at_B, 0, 2);
   }
   return next;
}

static void
take_job(struct collector *c, uint32_t bin, struct silk_tile_coord coord)
{
   const struct silk_job *job = c->job;
   const struct silk_bin_range range = silk_bin_range(&job->bins, bin);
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
   for (c.job = jobs; c.job < jobs + job_count; c.job++)
      take_job(&c, bin, coord);
   return !c.failed;
}

/* A tile can stop at a conditional draw, and then must find the same draws before it. */
static bool
can_move(const struct silk_tile_draw *tile_draw)
{
   return tile_draw->draw->state->zs.winning && !tile_draw->draw->condition;
}

static bool
wins_against(const struct silk_tile_draw *later, const struct silk_tile_draw *earlier)
{
   const unsigned winning = later->draw->state->zs.winning;
   return can_move(earlier) && earlier->draw->state->zs.winning == winning &&
          (winning == SILK_LESS ? later->depths.far < earlier->depths.near
                                : later->depths.near > earlier->depths.far);
}

void
silk_order_near_first(struct silk_tile_draw *tile_draws, size_t count)
{
   for (size_t first = 0, length; first < count; first += length) {
      length = silk_end_of_draw(tile_draws + first, tile_draws + count) - (tile_draws + first);
      struct silk_depth_range depths = tile_draws[first].depths;
      for (size_t i = first; i < first + length; i++)
         depths = silk_depth_range_join(depths, tile_draws[i].depths);
      for (size_t i = first; i < first + length; i++)
         tile_draws[i].depths = depths;
      if (!can_move(&tile_draws[first]) || length > MAX_MOVE)
         continue;

      /* It stops only between draws, since `choose_rate` needs all of a draw's primitives together.
       */
      size_t to = first;
      for (size_t i = first; i > 0 && first - i < MAX_MOVE; i--) {
         if (!wins_against(&tile_draws[first], &tile_draws[i - 1]))
            break;
         if (i == 1 || tile_draws[i - 2].draw != tile_draws[i - 1].draw)
            to = i - 1;
      }
      if (to == first)
         continue;
      struct silk_tile_draw moved[MAX_MOVE];
      memcpy(moved, tile_draws + first, length * sizeof(*tile_draws));
      memmove(tile_draws + to + length, tile_draws + to, (first - to) * sizeof(*tile_draws));
      memcpy(tile_draws + to, moved, length * sizeof(*tile_draws));
   }
}
