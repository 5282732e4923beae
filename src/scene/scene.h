/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The draws recorded for one target, and the means to run them.
 *
 * Recording is cheap and waits for nothing. Workers may shade vertices meanwhile, but the target is
 * touched only when somebody needs the result, by that thread and the pool together. */
#pragma once

#include "base/locks.h"

#include "jit/shader.h"
#include "scene/pool.h"
#include "scene/queue.h"

/* What the contexts of a screen share. */
struct silk_engine {
   struct silk_pool pool;
   struct silk_compiler compiler;
};

struct silk_round;

/* Draws the tiles of a round: see scene/render.h. */
typedef void silk_schedule_fn(struct silk_round *round, void *data);

struct silk_scene {
   struct silk_engine *engine;
   struct silk_scratch *scratch;
   struct silk_counters counters;         /* since the scene was created */
   struct silk_stage_counts stage_counts; /* likewise */

   struct silk_target target;
   silk_schedule_fn *schedule; /* NULL for one pass in each round */
   void *schedule_data;
   uint32_t surface_locks; /* the set that running needs */
   bool has_work, has_stages;
   bool vertices_read_msaa_surfaces;

   size_t held_B; /* made for these draws, outside the arena */

   bool failed; /* memory ran out, and something is missing from the picture */
   struct silk_arena arena;
   struct silk_array ranges;     /* struct silk_draw_range, as recorded: of any size */
   struct set *codes;            /* each holding a reference */
   struct silk_array uncompiled; /* struct silk_code *: those that were not compiled and counted */
   struct silk_array vertex_codes;  /* those of them that geometry jobs run */
   struct silk_array shaders;       /* struct silk_shader *, each holding a reference */
   struct silk_array msaa_surfaces; /* struct silk_msaa_surface *, likewise */
   struct set *resources;           /* read by the draws, each holding a reference */

   struct silk_job_queue queue;
   struct silk_counters geometry_counters;

   struct silk_cutter after_jobs[SILK_ROUND_JOBS];
   struct silk_job jobs[SILK_ROUND_JOBS];
};

bool silk_scene_init(struct silk_scene *scene, struct silk_engine *engine);
void silk_scene_finish(struct silk_scene *scene);

/* Memory that lasts until the scene has run. NULL, and `failed`, if there is none. */
void *silk_scene_alloc(struct silk_scene *scene, size_t size_B);
void *silk_scene_copy(struct silk_scene *scene, const void *from, size_t size_B);

/* These keep something alive until the scene has run. */
void silk_scene_use_resource(struct silk_scene *scene, struct pipe_resource *resource);
void silk_scene_use_msaa(struct silk_scene *scene,
                         struct silk_msaa_surface *msaa); /* under its lock */

/* These also start compiling, and give functions that are valid once the scene runs. */
const struct silk_jit_funcs *silk_scene_use_code(struct silk_scene *scene, struct silk_code *code,
                                                 bool is_for_geometry);
const struct silk_jit_funcs *silk_scene_use_shader(struct silk_scene *scene,
                                                   struct silk_shader *shader);

/* Whether the code that geometry jobs run is compiled already. */
bool silk_scene_can_shade_vertices(struct silk_scene *scene);

/* Finishes compiling the scene's code, on all threads. False, and `failed`, if some cannot be. */
bool silk_scene_compile(struct silk_scene *scene);

bool silk_scene_reads(const struct silk_scene *scene, const struct pipe_resource *resource);
void silk_scene_add_range(struct silk_scene *scene, struct silk_draw_range range);

/* Whether so much is recorded that the scene should be run now. */
bool silk_scene_is_full(const struct silk_scene *scene);

/* Empties the scene, under `surface_locks`. */
void silk_scene_reset(struct silk_scene *scene);
