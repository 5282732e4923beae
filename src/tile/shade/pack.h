/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: shades fragments of one draw. */
#pragma once

#include "tile/common/batch.h"
#include "tile/common/buffers.h"
#include "tile/common/draw.h"

/* Fragments of one draw, in the order of their primitives. */
struct silk_fragment_span {
   struct silk_setup *setups;
   struct silk_fragment *first, *end;

   /* May be NULL. It is called for each batch, once that has its lanes. */
   void (*prepare)(const void *data, const struct silk_tile_ctx *ctx, struct silk_batch *batch);
   const void *data;
};

#define silk_shade_span SILK_KERNEL(silk_shade_span)

/* Shades and writes them. It may change their masks. */
void silk_shade_span(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                     struct silk_tile_buffers *buffers, struct silk_batch *batch,
                     const struct silk_fragment_span *span);
