/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: an A-buffer, which resolves and saves opaque edge pixels without spelling out their
 * samples.
 *
 * After hidden-surface removal, a pixel's opaque fragments have masks that do not overlap, but for
 * the first, which may fill the pixel. That one is stored in the tile, which stays compressed. Each
 * of the rest that has another colour becomes a link in the pixel's list. The lists give the
 * pixels' means, and are their form at rest. */
#pragma once

#include "tile/common/batch.h"
#include "tile/common/buffers.h"
#include "tile/common/context.h"
#include "tile/common/list.h"

#define silk_begin_abuffer  SILK_KERNEL(silk_begin_abuffer)
#define silk_add_to_abuffer SILK_KERNEL(silk_add_to_abuffer)
#define silk_finish_abuffer SILK_KERNEL(silk_finish_abuffer)

/* Before a tile's last list is shaded: uses the A-buffer if that can serve it. */
void silk_begin_abuffer(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers,
                        const struct silk_fragment_list *list);

/* Takes the place of silk_store_colors() for the tile that uses it. */
void silk_add_to_abuffer(const struct silk_tile_ctx *ctx, const struct silk_batch *batch,
                         struct silk_tile *tile, struct silk_abuffer_image *out);

/* Links the lists, and leaves the pixels' means in their tile. */
void silk_finish_abuffer(const struct silk_tile_ctx *ctx, struct silk_tile *tile,
                         struct silk_abuffer *abuffer);
