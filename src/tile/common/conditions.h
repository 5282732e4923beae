/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What a tile does at a conditional draw: see tile/state/progress.h. */
#pragma once

#include "tile/common/context.h"
#include "tile/common/tile_draws.h"

/* As far as this tile can tell. */
enum silk_verdict silk_verdict_in_tile(const struct silk_tile_ctx *ctx,
                                       const struct silk_fragment_draw *draw);

/* Notes the queries and the conditions of the draws that a tile has stopped before. */
void silk_note_draws_left(const struct silk_tile_draw *first, const struct silk_tile_draw *end);
