/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Geometry and tessellation shaders, stream output and vertex statistics, by Mesa's draw module.
 *
 * The module runs at once, on the caller's thread, with its clipping and viewport turned off. What
 * it assembles is recorded as a draw without a vertex shader, so one clipper serves both paths.
 */
#pragma once

#include "draw/draw_context.h"

#include "gallium/context.h"

struct silk_stream_target {
   struct draw_so_target base;
   unsigned stride_B; /* of the vertices last written */
};

static inline struct silk_stream_target *
silk_stream_target(struct pipe_stream_output_target *target)
{
   return (struct silk_stream_target *)target;
}

void silk_draw_module_draw(struct silk_context *ctx, const struct pipe_draw_info *info,
                           struct pipe_draw_start_count_bias range, uint32_t draw_id);
void silk_draw_module_delete_shader(struct silk_draw_module *draw_module,
                                    struct silk_shader_state *state);
void silk_draw_module_destroy(struct silk_draw_module *draw_module);

/* fallback_state.c: gives the module the bound state, or takes it all back. */
bool silk_draw_module_bind(struct silk_context *ctx, struct draw_context *draw);
void silk_draw_module_unbind(struct draw_context *draw);
