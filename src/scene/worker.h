/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A shift: one thread's part in a pass of the tile stage. */
#pragma once

#include "scene/scene.h"

struct silk_session {
   struct silk_scene *scene;
   struct silk_tile_worker *worker; /* set for a plain pass over the target, without chunks */
   uint64_t start_us;
};

struct silk_session silk_worker_begin(struct silk_scene *scene, const struct silk_target *target,
                                      struct silk_scratch *scratch);

/* Hands the worker's counts, and any failure, to the scene. */
void silk_worker_end(struct silk_session session);
