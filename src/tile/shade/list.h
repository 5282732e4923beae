/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: shades the fragment list. */
#pragma once

#include "tile/common/batch.h"
#include "tile/common/buffers.h"
#include "tile/common/list.h"

#define silk_shade_list SILK_KERNEL(silk_shade_list)

/* Shades and empties the list, which is left ready for more of its last draw. After one that
 * `is_last`, the tile can only be saved. */
void silk_shade_list(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers,
                     struct silk_fragment_list *list, struct silk_batch *batch, bool is_last);
