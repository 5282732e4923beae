/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Commands. Each function fills in its part of the context's table. */
#pragma once

#include "gallium/objects/context.h"

void silk_init_blits(struct pipe_context *pipe);
void silk_init_clears(struct pipe_context *pipe);
void silk_init_draws(struct pipe_context *pipe);
void silk_init_transfers(struct pipe_context *pipe);
