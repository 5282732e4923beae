/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Adaptive antialiasing under a budget: every tile is drawn coarsely with one sample, and then as
 * many as there is time for are drawn again with their silhouettes, the most visible first. */
#pragma once

#include "scene/scene.h"

/* `spending` keeps what a context's scenes have spent of a frame's budget, and is made if it is
 * NULL. False if memory runs out. */
bool silk_schedule_within_budget(struct silk_scene *scene, struct silk_storage **spending,
                                 uint64_t frame);
