/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Turns the bound state into what the geometry and tile stages read. */
#pragma once

#include "gallium/context.h"

/* Prepares `ctx->recorded` for a draw of points, lines or triangles, recording only what has
 * changed. `assembled` describes vertices that Mesa's draw module has shaded; without it, the bound
 * vertex shader and buffers are used. False if the draw cannot be made. */
bool silk_record_pipeline(struct silk_context *ctx, enum mesa_prim shape,
                          const struct silk_outputs *assembled);

/* The steps of that. Each returns NULL if memory runs out. */
const struct silk_geometry_state *silk_record_geometry(struct silk_context *ctx,
                                                       enum mesa_prim shape,
                                                       const struct silk_outputs *assembled,
                                                       const struct silk_pattern *pattern);
const struct silk_fragment_state *silk_record_fragment(struct silk_context *ctx,
                                                       const struct silk_geometry_state *geometry,
                                                       const struct silk_pattern *pattern);

/* A draw without a fragment shader reads and writes nothing. */
static inline const struct silk_layout *
silk_fragment_layout(const struct silk_context *ctx)
{
   static const struct silk_layout empty;
   const struct silk_shader_state *state = ctx->stages[PIPE_SHADER_FRAGMENT].state;
   return state ? &state->shader->layout : &empty;
}

/* Whether the state, not the shader, asks for shading at each sample. */
static inline bool
silk_forces_sample_shading(const struct silk_context *ctx)
{
   return ctx->min_samples > 1 || ctx->rasterizer->force_persample_interp;
}
