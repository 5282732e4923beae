/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Which formats serve which purposes. */
#pragma once

#include "pipe/p_state.h"
#include "surface/linear.h"

struct silk_depth_stencil_layout {
   enum pipe_format format;
   struct silk_depth_format depth_format;
   struct silk_field depth, stencil;
};

/* NULL unless the format can be a depth or stencil buffer. */
const struct silk_depth_stencil_layout *silk_depth_stencil_layout(enum pipe_format format);

void silk_init_formats(struct pipe_screen *screen);
