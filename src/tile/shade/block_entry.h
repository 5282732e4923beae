/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: hands a primitive's well filled blocks to the draw's block entry. */
#pragma once

#include "tile/common/batch.h"
#include "tile/common/buffers.h"
#include "tile/common/draw.h"

/* Below this many pixels, a block wastes more lanes than its vector writes are worth. */
#define SILK_DENSE_BLOCK_PIXELS 11

/* A block that has edge pixels shares its lanes with them instead. */
static inline bool
silk_is_whole_block(struct silk_fragment f)
{
   return (f.pixel & SILK_BLOCK) && !f.cover &&
          (f.mask == 0xffff || __builtin_popcount(f.mask) >= SILK_DENSE_BLOCK_PIXELS);
}

#define silk_run_block_entry SILK_KERNEL(silk_run_block_entry)

/* Shades and writes the whole blocks of the primitive of `first`, where no pixel is expanded, and
 * empties their masks. No write may be waiting. Returns the first fragment that it has left. */
const struct silk_fragment *
silk_run_block_entry(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                     struct silk_tile_buffers *buffers, struct silk_batch *batch,
                     const struct silk_setup *setup, struct silk_fragment *first,
                     const struct silk_fragment *end);
