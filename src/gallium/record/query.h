/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Queries and conditional rendering.
 *
 * An occlusion query is counted into by the draws recorded while it is active. The others take the
 * difference of running totals at two marks: see scene/marks.h.
 */
#pragma once

#include "gallium/objects/context.h"

void silk_init_queries(struct pipe_context *pipe);

/* Whether conditional rendering lets a command run. It waits for the query. */
bool silk_condition_passes(struct silk_context *ctx);

/* The same for a draw. If it `only_draws`, and writes no other memory, a query of its own scene is
 * left for the tiles to answer, and it is recorded. */
bool silk_draw_may_happen(struct silk_context *ctx, bool only_draws);

/* For the draw in hand: where it counts its samples, and what it depends on. NULL for none. */
struct silk_occlusion *silk_record_occlusion(struct silk_context *ctx);
struct silk_condition *silk_record_condition(struct silk_context *ctx);

/* Lists the counters for GALLIUM_HUD. */
int silk_get_counter_info(struct pipe_screen *screen, unsigned index,
                          struct pipe_driver_query_info *info);
