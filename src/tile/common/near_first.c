/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tile/common/near_first.h"

#include <assert.h>

#include "tile/state/fragment.h"

/* The most tile draws that a draw moves past, or has itself. It keeps sorting linear. */
#define MAX_MOVE 48

/* Depths that are closer can round to one stored value, and then their order decides. */
static float
safe_gap(struct silk_depth_format format)
{
   return 0x1p-18f + (format.is_float ? 0 : 2 / format.scale);
}

/* A tile can stop at a conditional draw, and then must find the same draws before it. */
static bool
can_move(const struct silk_tile_draw *tile_draw)
{
   return tile_draw->draw->state->zs.winning && !tile_draw->draw->condition;
}

static bool
wins_against(const struct silk_tile_draw *later, const struct silk_tile_draw *earlier, float gap)
{
   const unsigned winning = later->draw->state->zs.winning;
   return can_move(earlier) && earlier->draw->state->zs.winning == winning &&
          (winning == SILK_LESS ? later->depths.far + gap < earlier->depths.near
                                : later->depths.near - gap > earlier->depths.far);
}

void
silk_order_draws(struct silk_tile_draw *tile_draws, size_t count, struct silk_depth_format format)
{
   const float gap = safe_gap(format);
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
         if (!wins_against(&tile_draws[first], &tile_draws[i - 1], gap))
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

/* Negated if greater depths win. */
static struct silk_depth_range
depths_of(struct silk_tile_prim prim, unsigned winning)
{
   const float sign = winning == SILK_LESS ? 1 : -1;
   struct silk_depth_range depths = {1, -1};
   for (unsigned k = 0; k < 3; k++) {
      struct silk_vertex vertex;
      memcpy(&vertex, prim.vertices + prim.entry->vertex[k], sizeof(vertex));
      const float depth = sign * silk_saturate(vertex.z);
      depths = silk_depth_range_join(depths, (struct silk_depth_range){depth, depth});
   }
   return depths;
}

/* Takes the nearest again and again, of those that wait for no earlier one at their depths. */
void
silk_order_prims(const struct silk_tile_prim *prims, unsigned count, unsigned winning,
                 struct silk_depth_format format, struct silk_tile_prim *out)
{
   const float gap = safe_gap(format);
   struct silk_depth_range depths[SILK_ORDERED_PRIMS];
   uint64_t awaited[SILK_ORDERED_PRIMS], left = 0;
   assert(count <= SILK_ORDERED_PRIMS);
   for (unsigned i = 0; i < count; i++) {
      depths[i] = depths_of(prims[i], winning);
      awaited[i] = 0;
      left |= (uint64_t)1 << i;
      for (unsigned j = 0; j < i; j++) {
         const bool is_apart =
            (depths[i].far + gap < depths[j].near) | (depths[j].far + gap < depths[i].near);
         awaited[i] |= (uint64_t)!is_apart << j;
      }
   }

   while (left) {
      unsigned nearest = __builtin_ctzll(left);
      for (uint64_t others = left & (left - 1); others; others &= others - 1) {
         const unsigned i = __builtin_ctzll(others);
         const bool is_better = !(awaited[i] & left) & (depths[i].near < depths[nearest].near);
         nearest = is_better ? i : nearest;
      }
      *out++ = prims[nearest];
      left &= ~((uint64_t)1 << nearest);
   }
}
