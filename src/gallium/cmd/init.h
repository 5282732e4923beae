/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Commands. Each function fills in its part of the context's table. */
#pragma once

#include "gallium/objects/context.h"

void silk_init_blits(struct pipe_context *pipe);
void silk_init_clears(struct pipe_context *pipe);
void silk_init_copies(struct pipe_context *pipe);
void silk_init_draws(struct pipe_context *pipe);
void silk_init_reads(struct pipe_context *pipe);
void silk_init_sync(struct pipe_context *pipe);
void silk_init_transfers(struct pipe_context *pipe);

/* The screen's hook. */
bool silk_fence_finish(struct pipe_screen *screen, struct pipe_context *pipe,
                       struct pipe_fence_handle *fence, uint64_t timeout_ns);
