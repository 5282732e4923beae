/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Cuts a scene's ranges into geometry jobs, and runs them a round at a time.
 *
 * A round ends when its jobs' output reaches a budget, so memory does not grow with the scene. A
 * technique's picture may show where a round ends, so no cut depends on the threads.
 * Workers start on the first round while the program is still drawing. */
#pragma once

#include "scene/scene.h"

/* After a draw call: lets the workers start on what is recorded, if that is enough. */
void silk_jobs_start(struct silk_scene *scene);

/* Finishes a round's geometry, and returns its number of jobs. */
size_t silk_jobs_finish(struct silk_scene *scene, bool *is_last);

/* After the round's tiles. */
void silk_jobs_end_round(struct silk_scene *scene, size_t count, bool is_last);

/* Before the rounds: waits for the workers that have started, and forgets every draw. */
void silk_jobs_abandon(struct silk_scene *scene);
