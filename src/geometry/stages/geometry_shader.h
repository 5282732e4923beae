/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Runs the geometry shader, if there is one, and outputs the primitives. */
#pragma once

#include "geometry/worker.h"

void silk_run_geometry_shader(struct silk_geometry_worker *g, const struct silk_shaded *shaded,
                              silk_rasterize_fn *rasterize);
