/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Describes the stages that follow the vertex shader: see geometry/later_stages.h. */
#pragma once

#include "gallium/objects/context.h"

/* The last shader before the rasterizer. */
const struct silk_shader_state *silk_last_vertex_stage(const struct silk_context *ctx);

/* Whether a draw in this mode needs them. */
bool silk_has_stages(const struct silk_context *ctx, enum mesa_prim mode);

/* Points, lines or triangles: what such a draw rasterizes. */
enum mesa_prim silk_rasterized_prim(const struct silk_context *ctx, enum mesa_prim mode);

/* Whether vertices and primitives are being counted. */
static inline bool
silk_counts_primitives(const struct silk_context *ctx)
{
   return ctx->counting_queries && !ctx->queries_paused;
}

/* NULL if memory runs out. */
const struct silk_stages *silk_record_stages(struct silk_context *ctx, enum mesa_prim reduced_prim);

/* About how many more primitives than one each of the draw's may become. */
unsigned silk_amplification(const struct silk_stages *stages);
