/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The tile stage's entry point. */
#pragma once

#include "tile/worker.h"

/* Draws one bin of the pass that the worker is aimed at. */
typedef void silk_tile_fn(struct silk_tile_worker *worker, uint32_t bin);
SILK_DECLARE_KERNEL(silk_tile_fn, silk_tile_run);

#ifdef SILK_ISA
#define silk_begin_draw SILK_KERNEL(silk_begin_draw)

/* Makes a draw the current one, and opens what it uses. */
void silk_begin_draw(struct silk_tile_worker *worker, const struct silk_fragment_draw *recorded);
#endif
