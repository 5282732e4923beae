/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The end of the stages: counting, transform feedback and the rasterizer. */
#pragma once

#include "geometry/worker.h"

void silk_output_primitives(struct silk_geometry_worker *g, const struct silk_shaded *shaded,
                            unsigned stream, silk_rasterize_fn *rasterize);

/* For each job in order: writes what it has captured as far as there is room, and adds up its
 * counts. */
void silk_commit_stage_results(const struct silk_stage_results *results,
                               struct silk_stage_counts *totals);
