/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The scenes of a context, which are used again once they are retired. */
#pragma once

#include "scene/scene.h"

void silk_scene_pool_init(struct silk_scene_pool *pool, struct silk_timeline *timeline,
                          struct silk_compiler *compiler);

/* No scene may be in flight or in use. */
void silk_scene_pool_finish(struct silk_scene_pool *pool);

/* An empty scene, for which it may wait. NULL only if the pool has none, and memory runs out. */
struct silk_scene *silk_scene_begin(struct silk_scene_pool *pool);

/* Gives back a scene that is empty or done. */
void silk_scene_end(struct silk_scene *scene);
