/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Queries and conditional rendering.
 *
 * An occlusion query is counted into by the draws recorded while it is active. The others take the
 * difference of running totals, which needs the scene run at both ends.
 */
#pragma once

#include "gallium/objects/context.h"

void silk_init_queries(struct pipe_context *pipe);

/* Whether conditional rendering lets a command run. */
bool silk_condition_passes(struct silk_context *ctx);

/* Where the next draw counts its samples; NULL if it does not. */
uint64_t *silk_samples_passed(struct silk_context *ctx);

/* Lists the counters for GALLIUM_HUD. */
int silk_get_counter_info(struct pipe_screen *screen, unsigned index,
                          struct pipe_driver_query_info *info);
