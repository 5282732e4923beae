/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Bound state. Each function fills in its part of the context's table. */
#pragma once

#include "gallium/objects/context.h"

void silk_init_bindings(struct pipe_context *pipe);
void silk_init_shaders(struct pipe_context *pipe);
void silk_init_state(struct pipe_context *pipe);

/* Releases every view and buffer that is bound. */
void silk_unbind_all(struct silk_context *ctx);
