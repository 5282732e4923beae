/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/sides.h"

#include "tile/raster/raster.h"
#include "tile/shade/list.h"
#include "tile/zs/hiz.h"
#include "tile/zs/overtaken.h"
#include "tile/zs/tests.h"

/* In primitives. Fewer do not repay finding the bounds, and `order` cannot number more. */
#define FEWEST 24
#define MOST   (1u << 22)

/* About this many primitives decide which side is near. */
#define PROBES 16

#define PRIMS_AT_ONCE 256

enum side { BACK, FRONT, NEITHER };

/* The side whose triangles are more likely to win, by their mean depth. */
static enum side
find_near_side(const struct silk_tile_draw *first, const struct silk_tile_draw *end, size_t total,
               bool less_wins)
{
   /* Strips and grids repeat themselves at even steps. */
   const size_t step = total / PROBES | 1;
   float sums[2] = {0}, counts[2] = {0};
   size_t i = 0;
   for (const struct silk_tile_draw *part = first; part != end; i -= part->count, part++) {
      for (; i < part->count; i += step) {
         struct silk_vertex vertex;
         memcpy(&vertex, part->vertices + part->bin_prims[i].vertex[0], sizeof(vertex));
         sums[part->bin_prims[i].front] += vertex.z;
         counts[part->bin_prims[i].front]++;
      }
   }
   if (counts[BACK] < 2 || counts[FRONT] < 2)
      return NEITHER;
   const bool front_is_less = sums[FRONT] * counts[BACK] < sums[BACK] * counts[FRONT];
   return front_is_less == less_wins ? FRONT : BACK;
}

static void
test_fragments(struct silk_tile_worker *worker)
{
   silk_test_fragments(&worker->ctx, &worker->draw, &worker->buffers, &worker->list);
}

static void
draw_part(struct silk_tile_worker *worker, const struct silk_tile_draw *part,
          const struct silk_tile_draw *next)
{
   struct silk_fragment_list *list = &worker->list;
   uint32_t done = 0;
   while ((done = silk_rasterize(&worker->ctx, &worker->draw, &worker->buffers, &worker->hiz, list,
                                 part, done, next)) < part->count) {
      test_fragments(worker);
      silk_note_owners(&worker->buffers.depth_owners, list, list->fragment_count);
      silk_shade_list(&worker->ctx, &worker->buffers, list, &worker->batch, false);
      worker->buffers.depth_owners.noted = 0;
   }
}

static void
draw_side(struct silk_tile_worker *worker, const struct silk_tile_draw *first,
          const struct silk_tile_draw *end, enum side side)
{
   uint32_t order = 0;
   for (const struct silk_tile_draw *whole = first; whole != end; whole++) {
      struct silk_bin_prim chosen[PRIMS_AT_ONCE];
      struct silk_tile_draw part = *whole;
      part.bin_prims = chosen;
      for (const struct silk_bin_prim *prim = whole->bin_prims, *last = prim + whole->count;
           prim != last;) {
         size_t count = 0;
         for (; prim != last && count < PRIMS_AT_ONCE; prim++) {
            chosen[count] = *prim;
            chosen[count].job_draw = ++order;
            count += prim->front == side;
         }
         part.count = count;
         draw_part(worker, &part, whole + 1 != end ? whole + 1 : NULL);
      }
   }
   test_fragments(worker);
}

bool
silk_draw_by_sides(struct silk_tile_worker *worker, const struct silk_tile_draw *first,
                   const struct silk_tile_draw *end)
{
   const struct silk_zs_state *zs = &worker->draw.state->zs;
   if (!zs->has_two_sides || !worker->ctx.occludes || worker->draw.pattern->count == 1 ||
       worker->draw.recorded->detours)
      return false;
   size_t total = 0;
   for (const struct silk_tile_draw *part = first; part != end; part++)
      total += part->count;
   if (total < FEWEST || total > MOST)
      return false;
   silk_prefetch_tile_draws(first, end);
   const enum side near = find_near_side(first, end, total, zs->replacing == SILK_LESS);
   if (near == NEITHER)
      return false;

   worker->buffers.depth_owners.is_cleared = false;
   worker->buffers.depth_owners.noted = worker->list.fragment_count;
   draw_side(worker, first, end, near);

   silk_find_hiz_bounds(&worker->ctx, &worker->buffers, zs->idle, &worker->hiz);
   worker->hiz.work = 0;
   worker->draw.early = &silk_overtaken_tests;
   draw_side(worker, first, end, near == FRONT ? BACK : FRONT);
   worker->tally.counters.value[SILK_COUNT_TWO_SIDED_TILES]++;
   return true;
}
