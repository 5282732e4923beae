/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* One thread's state in the tile stage. The steps below this folder take only the parts that they
 * use. */
#pragma once

#include "tile/common/batch.h"
#include "tile/common/buffers.h"
#include "tile/common/hiz.h"
#include "tile/common/list.h"

/* There is one of these for a thread, so padding is free.
 * NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding) */
struct silk_tile_worker {
   struct silk_tile_ctx ctx;
   struct silk_tally tally;
   struct silk_active_draw draw;      /* being rasterized; all zero before a tile's first */
   struct silk_array tile_draws;      /* struct silk_tile_draw */
   struct silk_array spare_arrays[2]; /* for any task, which must empty them first */

   struct silk_hiz hiz;
   struct silk_fragment_list list;
   struct silk_batch batch;
   struct silk_tile_buffers buffers;
   struct silk_technique_scratch scratch[SILK_TECHNIQUE_SLOTS];
};

/* `worker` must be all zero. `debug` is a set of enum silk_debug. */
void silk_tile_worker_init(struct silk_tile_worker *worker, unsigned debug, bool times_steps);
void silk_tile_worker_finish(struct silk_tile_worker *worker);

/* The tiles that follow are of this pass. */
void silk_tile_worker_aim(struct silk_tile_worker *worker, const struct silk_pass *pass);

/* The coordinates of a bin's first sample pass. */
struct silk_tile_coord silk_bin_coord(struct silk_grid grid, uint32_t bin);
