/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Turns the bound state into what the geometry and tile stages read. */
#pragma once

#include "gallium/objects/context.h"

/* Prepares `ctx->recorded` for a draw, recording only what has changed. False if the draw cannot be
 * made. */
bool silk_record_pipeline(struct silk_context *ctx, enum mesa_prim mode);

/* The `first_number` of a range of the draw that was just prepared. */
uint32_t silk_seed_range(struct silk_context *ctx);
