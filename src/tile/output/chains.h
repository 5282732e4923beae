/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: resolves and saves opaque edge pixels without ever spelling out their samples.
 *
 * After hidden-surface removal, a pixel's opaque fragments have masks that do not overlap, and the
 * first may fill the pixel. That one is stored in the tile, which stays compressed. Each other that
 * has another colour becomes a link of the pixel's chain. The chains give the pixels' means, and
 * are their form at rest. */
#pragma once

#include "tile/common/batch.h"
#include "tile/common/buffers.h"
#include "tile/common/context.h"
#include "tile/common/list.h"

#define silk_begin_chains SILK_KERNEL(silk_begin_chains)
#define silk_add_links    SILK_KERNEL(silk_add_links)
#define silk_join_chains  SILK_KERNEL(silk_join_chains)

/* Before a tile's last list is shaded: chooses chains if they can serve it. */
void silk_begin_chains(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers,
                       const struct silk_fragment_list *list);

/* Takes the place of silk_store_colors() for the tile that has chains. */
void silk_add_links(const struct silk_tile_ctx *ctx, const struct silk_batch *batch,
                    struct silk_tile *tile, struct silk_chained_tile *out);

/* Completes the chains, and leaves the pixels' means in their tile. */
void silk_join_chains(const struct silk_tile_ctx *ctx, struct silk_tile *tile,
                      struct silk_chains *chains);
