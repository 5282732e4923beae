/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Runs a scene in rounds: geometry jobs on all threads, then tiles on all threads. */
#pragma once

#include "scene/scene.h"

/* Does the recorded work, under `surface_locks`. Unless `can_draw`, it is dropped. */
void silk_scene_render(struct silk_scene *scene, bool can_draw);

/* Resolves a target that has no draws, and leaves what is recorded alone. */
void silk_scene_resolve(struct silk_scene *scene, const struct silk_target *target);

/* The rest is for a technique's silk_schedule_fn. */

/* The jobs whose output is in memory, and the target as earlier rounds have left it. */
struct silk_round {
   struct silk_scene *scene;
   struct silk_target target;
   size_t job_count;
   bool is_last;
};

/* A plain pass over the round's jobs. The scene's last also does its resolve. */
struct silk_pass silk_begin_pass(struct silk_round *round, bool ends_round);

/* After a pass and its repeats: the next one starts from what they have drawn. */
void silk_end_pass(struct silk_round *round);

/* The bins that have work, and how many items that is. All zero is none. */
struct silk_bin_load {
   size_t first, end, items;
};

void silk_bin_load_add(struct silk_bin_load *load, const struct silk_bin_index *bins, size_t items);

/* Draws every tile that has work in the pass's jobs or in `load`. */
void silk_run_pass(struct silk_scene *scene, const struct silk_pass *pass,
                   struct silk_bin_load load);

/* Runs a task on up to `threads` tile workers, which are aimed at the pass. */
typedef void silk_tile_task_fn(struct silk_tile_worker *worker, void *data);
void silk_run_tile_task(struct silk_scene *scene, const struct silk_pass *pass, size_t threads,
                        silk_tile_task_fn *task, void *data);
