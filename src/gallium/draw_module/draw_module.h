/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Geometry and tessellation shaders, stream output and vertex statistics, by Mesa's draw module.
 *
 * The module runs at once, on the caller's thread, with its clipping and viewport turned off. What
 * it assembles is recorded as a draw without a vertex shader, so one clipper serves both paths.
 */
#pragma once

#include "gallium/objects/context.h"

void silk_draw_module_draw(struct silk_context *ctx, const struct pipe_draw_info *info,
                           struct pipe_draw_start_count_bias range, uint32_t draw_id);
void silk_draw_module_delete_shader(struct silk_draw_module *draw_module,
                                    struct silk_shader_state *state);
void silk_draw_module_destroy(struct silk_draw_module *draw_module);
