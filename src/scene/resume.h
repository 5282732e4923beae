/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Schedules for a scene whose tiles can stop and go on: see tile/state/progress.h.
 *
 * With conditional draws, a pass is several sweeps. Each takes the tiles that have stopped as far
 * as they can go, and then the conditions whose queries are answered are decided. A tile knows only
 * its own samples and earlier sweeps', so where it stops does not depend on the threads. */
#pragma once

#include "scene/scene.h"

/* Lets the tiles of the scene's target stop. False if memory runs out. */
bool silk_scene_make_resumable(struct silk_scene *scene);

/* A condition for the draws that follow. NULL if memory runs out. */
struct silk_condition *silk_scene_add_condition(struct silk_scene *scene,
                                                struct silk_occlusion *occlusion, bool is_inverted);

/* Their data is the scene. The second draws only its `area`, and needs it to have no conditions. */
silk_schedule_fn silk_draw_in_sweeps, silk_draw_area;
