/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The geometry state: viewports, and which outputs feed which varyings. */
#pragma once

#include "gallium/objects/context.h"
#include "gallium/objects/plan.h"

/* NULL if memory runs out. */
const struct silk_geometry_state *silk_record_geometry(struct silk_context *ctx,
                                                       const struct silk_plan *plan);

/* Unless `are_cut`, their regions reach past the scissor and the target. */
const struct silk_viewport *silk_record_viewports(struct silk_context *ctx, unsigned count,
                                                  bool are_cut);

bool silk_reads_primitive_id(const struct silk_shader_info *info);

static inline bool
silk_fills_polygons(const struct pipe_rasterizer_state *raster)
{
   return raster->fill_front == PIPE_POLYGON_MODE_FILL &&
          raster->fill_back == PIPE_POLYGON_MODE_FILL;
}

/* Whether a shape is drawn as smooth points or lines, which fade their own edges. */
bool silk_draws_smooth(const struct pipe_rasterizer_state *raster, enum mesa_prim reduced_prim);
