/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The fragment state: tests, outputs, the order that they run in, and their kernels. */
#pragma once

#include "gallium/objects/context.h"
#include "gallium/objects/plan.h"

/* NULL if memory runs out. */
const struct silk_fragment_state *silk_record_fragment(struct silk_context *ctx,
                                                       const struct silk_geometry_state *geometry,
                                                       const struct silk_plan *plan);

/* Fills in the outputs that a blend state gives the bound shader, `alpha_to_one` and
 * `replaces_colors`. */
void silk_describe_outputs(struct silk_context *ctx, const struct pipe_blend_state *blending,
                           struct silk_output_state *out);
