/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Makes and destroys contexts. */
#pragma once

#include "gallium/objects/context.h"

struct pipe_context *silk_context_create(struct pipe_screen *screen, void *priv, unsigned flags);
