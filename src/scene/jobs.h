/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Cuts a scene's ranges into geometry jobs, and runs them a round at a time.
 *
 * A round ends when its jobs' output reaches a budget, so memory does not grow with the scene. A
 * technique's picture may show where a round ends, so no cut depends on the threads.
 * Workers start on the first round while the program is still drawing. */
#pragma once

#include "scene/scene.h"

/* These four are for the program's thread. */

/* The size of all that is recorded, in primitives. */
size_t silk_jobs_measure(struct silk_scene *scene);

/* After a draw call: lets the workers start on what is recorded, if that is enough. */
void silk_jobs_start(struct silk_scene *scene);

/* Whether an earlier part of the scene has shaded all that is recorded. */
bool silk_jobs_are_all_done(const struct silk_scene *scene);

/* Before a submission. */
void silk_jobs_close(struct silk_scene *scene);

/* The rest are for the scene's steps. */

/* The round's jobs that are left; NULL if none is. */
struct silk_tasks *silk_jobs_tasks(struct silk_scene *scene);

/* After those tasks: whether some were left undone, as older scenes have much output in memory. */
bool silk_jobs_are_held_back(const struct silk_scene *scene);

/* Whether the jobs that have run hold every recorded draw, and leave room in the round. */
bool silk_jobs_are_complete(const struct silk_scene *scene);

/* Ends a round's geometry, and returns its number of jobs. */
size_t silk_jobs_finish(struct silk_scene *scene, bool *is_last);

/* After the round's tiles. */
void silk_jobs_end_round(struct silk_scene *scene, size_t count, bool is_last);

/* Before the rounds: forgets every draw. */
void silk_jobs_abandon(struct silk_scene *scene);
