/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tile/worker.h"

void
silk_tile_worker_init(struct silk_tile_worker *worker, unsigned debug, bool times_steps)
{
   worker->ctx = (struct silk_tile_ctx){
      .compress = !(debug & SILK_DEBUG_NO_COMPRESS),
      .abuffer = !(debug & (SILK_DEBUG_NO_COMPRESS | SILK_DEBUG_NO_LATE | SILK_DEBUG_NO_ABUFFER)),
      .blocks = !(debug & SILK_DEBUG_NO_BLOCKS),
      .late_shading = !(debug & SILK_DEBUG_NO_LATE),
      .pack = !(debug & SILK_DEBUG_NO_PACK),
      .occludes = !(debug & SILK_DEBUG_NO_OCCLUDE),
      .times_steps = times_steps,
      .tally = &worker->tally,
      .scratch = worker->scratch,
   };
}

void
silk_tile_worker_finish(struct silk_tile_worker *worker)
{
   silk_array_free(&worker->tile_draws);
   silk_arena_free(&worker->batch.shader_scratch.arena);
   for (unsigned i = 0; i < SILK_COUNT(worker->spare_arrays); i++)
      silk_array_free(&worker->spare_arrays[i]);
}

void
silk_tile_worker_aim(struct silk_tile_worker *worker, const struct silk_pass *pass)
{
   worker->ctx.pass = pass;
   worker->ctx.target = pass->target;
   worker->ctx.all_samples = (1u << pass->target->pattern->count) - 1;
}

struct silk_tile_coord
silk_bin_coord(struct silk_grid grid, uint32_t bin)
{
   const uint32_t row = bin / grid.tiles_x;
   return (struct silk_tile_coord){
      .x = (int)(bin % grid.tiles_x * SILK_TILE_SIZE),
      .y = (int)(row % grid.tiles_y * SILK_TILE_SIZE),
      .layer = row / grid.tiles_y,
   };
}
