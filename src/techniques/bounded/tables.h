/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A tile of bounded entries while it is drawn. Its samples are decompressed into the ordinary
 * tiles, and the thread's tables say which of them share a slot. */
#pragma once

#include "techniques/bounded/entries.h"
#include "techniques/slots.h"
#include "tile/common/buffers.h"
#include "tile/common/context.h"

static inline struct silk_tables *
silk_tables_of(const struct silk_tile_ctx *ctx)
{
   return silk_scratch_of(ctx, SILK_SLOT_BOUNDED, struct silk_tables);
}

static inline struct silk_bounded *
silk_bounded_target(const struct silk_tile_ctx *ctx)
{
   return silk_bounded_of(ctx->target->attachments[0].msaa);
}

/* Two of struct silk_layout_hooks. Opening opens every attachment. */
void silk_tables_open(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers);
unsigned silk_tables_save(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers);

/* Joins slots that have the same values. No colour may be waiting in the list. */
void silk_table_join_equal(const struct silk_tile_buffers *buffers, unsigned pixel,
                           struct silk_table *table);
