/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Adaptive antialiasing under a budget: every tile is drawn coarsely with one sample, and then as
 * many as there is time for are drawn again with their silhouettes, the most visible first. */

#pragma once

#include "scene/scene.h"

struct silk_coarse_tile {
   uint32_t bin, priority; /* 0 if the tile has no silhouette */
};

/* Returns an entry for each bin, for the coarse pass to fill in; NULL if memory runs out. */
struct silk_coarse_tile *silk_begin_coarse_tiles(const struct silk_target *target);

/* Spends what is left of the frame's budget, and frees `coarse_tiles`. */
void silk_refine_coarse_tiles(struct silk_scene *scene, const struct silk_target *target,
                              size_t job_count, struct silk_coarse_tile *coarse_tiles);
