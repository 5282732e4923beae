/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Gives a draw or a launch the hot code of its shader, once that has earned it. */
#pragma once

#include "gallium/objects/context.h"

void silk_record_hot_fragment_code(struct silk_context *ctx, struct silk_fragment_draw *draw);

struct silk_hot_entry silk_record_block_entry(struct silk_context *ctx,
                                              const struct silk_fragment_state *state);
struct silk_hot_entry silk_record_hot_compute_code(struct silk_context *ctx);
