/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Runs a scene: its compiling, and then in each round geometry jobs and passes over the tiles. */
#pragma once

#include "scene/scene.h"

/* Hands the scene over to its timeline. Unless `can_draw`, its draws are dropped. */
void silk_scene_submit(struct silk_scene *scene, bool can_draw);

/* Starts on the geometry of all that is recorded, and for SILK_RUN_AREA on the tiles of the scene's
 * `area`. silk_scene_end_part() must follow. */
void silk_scene_begin_part(struct silk_scene *scene, enum silk_goal goal);

/* Waits for that, after which recording can go on. False if the scene is too large for it. */
bool silk_scene_end_part(struct silk_scene *scene);

/* Submits a command that resolves a target without draws. It reads the first attachment. */
void silk_submit_resolve(struct silk_timeline *timeline, const struct silk_target *target,
                         struct silk_storage *written);
