/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Adaptive antialiasing under a budget: every tile is drafted with one sample, and then as many as
 * there is time for are drawn again with their silhouettes, the most visible first. */

#pragma once

#include "scene/scene.h"

struct silk_draft {
   uint32_t bin, urgency; /* 0 if the tile has no silhouette */
};

/* Returns an entry for each bin, for the draft pass to fill in; NULL if memory runs out. */
struct silk_draft *silk_begin_drafts(const struct silk_target *target);

/* Spends what is left of the frame's budget, and frees `drafts`. */
void silk_refine_drafts(struct silk_scene *scene, const struct silk_target *target,
                        size_t job_count, struct silk_draft *drafts);
