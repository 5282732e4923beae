/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/shade/list.h"

#include "tile/output/abuffer.h"
#include "tile/shade/hsr.h"
#include "tile/shade/pack.h"
#include "tile/zs/tests.h"

static void
shade_run(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers,
          struct silk_fragment_list *list, struct silk_batch *batch, const struct silk_run *run)
{
   const struct silk_active_draw *draw = &run->draw;
   const struct silk_fragment_span span = {list->setups, &list->fragments[run[0].first],
                                           .end = &list->fragments[run[1].first]};
   if (draw->filter)
      draw->filter(ctx, draw, list, run[0].first, run[1].first);
   for (const struct silk_detour *detour = draw->recorded->detours; detour; detour = detour->next)
      detour->shade(detour, ctx, draw, buffers, batch, &span);
   silk_shade_span(ctx, draw, buffers, batch, &span);
}

void
silk_shade_list(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers,
                struct silk_fragment_list *list, struct silk_batch *batch, bool is_last)
{
   assert(list->run_count);
   const struct silk_active_draw *draw = &list->runs[list->run_count - 1].draw;
   silk_test_fragments(ctx, draw, buffers, list);
   silk_commit_samples_passed(ctx, draw);
   list->runs[list->run_count].first = list->fragment_count;

   if (list->fragment_count) {
      if (ctx->late_shading && list->setup_count > 1)
         silk_drop_hidden_fragments(ctx, list);
      if (is_last)
         silk_begin_abuffer(ctx, buffers, list);
      const uint64_t start_us = silk_start_step(ctx);
      for (const struct silk_run *run = list->runs;
           run < list->runs + list->run_count && !ctx->tally->refuted; run++)
         shade_run(ctx, buffers, list, batch, run);
      silk_end_step(ctx, SILK_COUNT_SHADING_US, start_us);
   }

   if (buffers->open >> SILK_DEPTH & 1 && buffers->tiles[SILK_DEPTH].plane_count > SILK_TILE_PIXELS)
      silk_tile_compact_planes(&buffers->tiles[SILK_DEPTH]);
   list->setup_count = list->fragment_count = list->tested = 0;
   list->runs[0] = (struct silk_run){*draw, 0};
   list->run_count = 1;
}
