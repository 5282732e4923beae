/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Brings attachments into a thread's tiles when a draw first needs them, and puts them back. */
#pragma once

#include "tile/common/buffers.h"
#include "tile/common/context.h"

void silk_attachments_open(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers,
                           unsigned set);

/* Starts to fetch the linear memory that the tile is sure to write. */
void silk_attachments_prefetch(const struct silk_tile_ctx *ctx, bool has_draws);

/* Saves what was drawn, applies the clears that no draw did, and resolves. */
void silk_attachments_close(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers);

/* Forgets what has been drawn since the last close. */
void silk_attachments_abandon(struct silk_tile_buffers *buffers);
