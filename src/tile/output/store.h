/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: puts packed colours in a tile. */
#pragma once

#include "tile/common/batch.h"
#include "tile/common/buffers.h"
#include "tile/common/draw.h"

#define silk_store_colors SILK_KERNEL(silk_store_colors)

/* Fills the batch's `packed` registers, from `source` and its `destination`. */
static inline void
silk_pack_colors(const struct silk_active_draw *draw, struct silk_batch *batch,
                 const struct silk_output *output, const silk_soa_reg *source, unsigned lanes)
{
   output->code->run(&(struct silk_blend_call){
      .source = source->f,
      .destination = batch->destination[0].u,
      .out = batch->packed[0].u,
      .constant = draw->state->output.blend_color,
      .lanes = lanes,
   });
}

/* Stores what is in those registers. */
void silk_store_colors(const struct silk_tile_ctx *ctx, const struct silk_batch *batch,
                       struct silk_tile *tile, const struct silk_write *writes, unsigned count);
