/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Turns the bound state into what the geometry and tile stages read. */
#pragma once

#include "gallium/context.h"

/* Prepares `ctx->recorded` for a draw of points, lines or triangles, recording only what has
 * changed. `assembled` describes vertices that Mesa's draw module has shaded; without it, the bound
 * vertex shader and buffers are used. False if the draw cannot be made. */
bool silk_record_pipeline(struct silk_context *ctx, enum mesa_prim reduced_prim,
                          const struct silk_outputs *assembled);

/* How a draw meets the target's samples. */
struct silk_sampling {
   const struct silk_pattern *pattern; /* one central sample if it covers whole pixels */
   bool forced;                        /* it is antialiased without having asked */
   bool takes_derivs; /* the shader needs differences between neighbouring pixels */
   bool at_samples;   /* all varyings are taken, and shaded, at each sample */
   enum silk_transparency masks;
   const struct silk_pattern *reloc; /* if fragments relocate: the samples that they cover then */
};

/* The steps of that. Each returns NULL if memory runs out. */
const struct silk_geometry_state *silk_record_geometry(struct silk_context *ctx,
                                                       enum mesa_prim reduced_prim,
                                                       const struct silk_outputs *assembled,
                                                       struct silk_sampling sampling);
const struct silk_fragment_state *silk_record_fragment(struct silk_context *ctx,
                                                       const struct silk_geometry_state *geometry,
                                                       struct silk_sampling sampling);

/* Those of relocating fragments' `sources` are cut by neither the scissor nor the target. */
const struct silk_viewport *silk_record_viewports(struct silk_context *ctx, unsigned count,
                                                  bool sources);

bool silk_reads_primitive_id(const struct silk_shader_info *info);

static inline bool
silk_fills_polygons(const struct pipe_rasterizer_state *raster)
{
   return raster->fill_front == PIPE_POLYGON_MODE_FILL &&
          raster->fill_back == PIPE_POLYGON_MODE_FILL;
}

/* Whether a shape is drawn as smooth points or lines, which fade their own edges. */
bool silk_draws_smooth(const struct pipe_rasterizer_state *raster, enum mesa_prim reduced_prim);

/* A draw without a fragment shader reads and writes nothing. */
static inline const struct silk_shader_info *
silk_fragment_info(const struct silk_context *ctx)
{
   static const struct silk_shader_info empty;
   const struct silk_shader_state *state = ctx->stages[PIPE_SHADER_FRAGMENT].state;
   return state ? &state->shader->info : &empty;
}
