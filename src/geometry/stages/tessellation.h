/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Runs the control shader, Mesa's tessellator and the evaluation shader, and then the later stages.
 */
#pragma once

#include "geometry/worker.h"

void silk_tessellate(struct silk_geometry_worker *g, const struct silk_shaded *shaded,
                     silk_rasterize_fn *rasterize);

void silk_stage_memory_free(struct silk_stage_memory *memory);
