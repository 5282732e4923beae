/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Adaptive antialiasing under a budget: every tile is drawn coarsely with one sample, and then as
 * many as there is time for are drawn again with their silhouettes, the most visible first. */
#pragma once

#include "scene/scene.h"

/* Its data is a uint64_t: the microseconds of this frame's budget that have been spent. */
silk_schedule_fn silk_draw_within_budget;
