/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Marks: places in a scene at which queries take the running totals, without ending it.
 *
 * Tiles are drawn in no order of the draws, so a mark's time is an estimate. It divides the scene's
 * time by the primitives before and after it. */
#pragma once

#include "scene/scene.h"

/* Fills in `totals`, which the scene must keep alive, by the time that it is retired. They have
 * what workers count in this scene only if it `ends_scene`, and nothing more is recorded. */
void silk_scene_mark(struct silk_scene *scene, struct silk_totals *totals, bool ends_scene);

/* Completes the marks of a scene that is done, and adds its counts to the totals. */
void silk_scene_count(struct silk_scene *scene);
