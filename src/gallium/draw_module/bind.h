/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Gives Mesa's draw module the bound state, or takes it all back. */
#pragma once

#include "draw/draw_context.h"
#include "gallium/objects/context.h"

struct silk_stream_target {
   struct draw_so_target base;
   unsigned stride_B; /* of the vertices last written */
};

static inline struct silk_stream_target *
silk_stream_target(struct pipe_stream_output_target *target)
{
   return (struct silk_stream_target *)target;
}

bool silk_draw_module_bind(struct silk_context *ctx, struct draw_context *draw);
void silk_draw_module_unbind(struct draw_context *draw);
