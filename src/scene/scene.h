/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A scene: the draws recorded for one target, as a command of the task graph.
 *
 * Recording is cheap and waits for nothing. Workers may shade vertices meanwhile, but the target is
 * touched only once the scene is submitted. */
#pragma once

#include "graph/timeline.h"
#include "jit/shader.h"
#include "scene/round.h"

/* The most scenes that a context has in flight. */
#define SILK_MAX_SCENES 8

/* The most jobs whose output is in memory at once, in one scene. */
#define SILK_ROUND_JOBS 512

/* The most that a context's idle jobs keep of their buffers. */
#define SILK_KEPT_JOBS_B ((size_t)96 << 20)

/* Where the cutting of the recorded ranges has got to. */
struct silk_cutter {
   size_t range;
   struct silk_draw_range piece; /* the last one cut; all zero before a range's first */
};

/* Jobs keep their buffers from one scene to another. */
struct silk_job_store {
   struct list_head link;
   size_t kept_B;
   struct silk_cutter after_jobs[SILK_ROUND_JOBS];
   struct silk_job jobs[SILK_ROUND_JOBS];
};

/* How far the geometry has got: see scene/jobs.h. All zero is a scene's start. */
struct silk_job_queue {
   size_t measured_ranges, total_size, cut_size;
   struct silk_cutter cutter;
   size_t planned, output_B;
   size_t seen;    /* by the scene's steps; any more tasks have been offered since */
   bool is_oldest; /* so no other scene's output holds it back */
   struct silk_tasks tasks;
};

/* Running totals at one place in a context's commands. */
struct silk_totals {
   uint64_t time_ns;
   struct silk_counters counters;
   struct silk_stage_counts stage_counts;
};

/* A context's scenes. */
struct silk_scene_pool {
   struct silk_timeline *timeline;
   struct silk_compiler *compiler;
   struct list_head spare_scenes, spare_stores; /* the latest first */
   unsigned scene_count;
   uint64_t retired;                      /* scenes */
   struct silk_stage_counts stage_counts; /* of those */
};

/* How much of a scene a submission runs. Unless it is all, recording can go on afterwards. */
enum silk_goal { SILK_RUN_ALL, SILK_RUN_AREA, SILK_RUN_GEOMETRY };

struct silk_scene {
   struct silk_command command;
   struct silk_scene_pool *pool;
   struct silk_counters counters; /* of recording */
   struct silk_stage_counts stage_counts;

   struct silk_target target;
   bool has_work, has_stages, draws_stencil;
   bool failed;        /* memory ran out in recording, and something is missing */
   bool awaits_inputs; /* another command may still conflict with its geometry */
   bool vertices_read_msaa_surfaces;

   /* These may be NULL. The first comes before any tile, and gives false if memory runs out. */
   bool (*prepare)(struct silk_round *round, const void *data, struct silk_scratch *scratch);
   const void *prepare_data;
   silk_schedule_fn *schedule;
   void *schedule_data;

   size_t other_size; /* of the schedule's own work, as if in primitives */

   size_t held_B;        /* made for these draws, outside the arena */
   size_t next_survey_B; /* of used storage, when it next looks for orphans */
   struct silk_arena arena;
   struct silk_array ranges;       /* struct silk_draw_range, as recorded: of any size */
   struct silk_array marks;        /* see silk_scene_mark() */
   struct set *codes;              /* each holding a reference */
   struct silk_array uncompiled;   /* struct silk_code *: not compiled and counted */
   struct silk_array vertex_codes; /* those of them that geometry jobs run */
   struct silk_array shaders;      /* struct silk_shader *, each holding a reference */

   /* See scene/resume.h. */
   struct silk_tile_progress *progress; /* by bin; NULL if every tile is drawn in one visit */
   struct silk_condition *conditions;

   struct silk_job_store *store; /* NULL until it has jobs */
   struct silk_job_queue queue;

   /* These belong to scene/render.c. */
   enum silk_goal goal;
   struct silk_rect area;
   bool can_draw, has_reached_goal;
   size_t length; /* its position after the last draw: see scene/marks.h */
   unsigned stage;
   struct silk_round round;
   uint64_t submitted_ns;
};

/* Memory that lasts until the scene is retired. NULL, and `failed`, if there is none. */
void *silk_scene_alloc(struct silk_scene *scene, size_t size_B);
void *silk_scene_copy(struct silk_scene *scene, const void *from, size_t size_B);

/* Keeps a storage alive, and orders the scene among its other users. */
void silk_scene_use(struct silk_scene *scene, struct silk_storage *storage, unsigned flags,
                    struct silk_extent extent);

/* Returns once the program's thread may read what the scene's geometry does. */
void silk_scene_await_inputs(struct silk_scene *scene);

/* These also start compiling, and give functions that are valid once the scene runs. */
const struct silk_jit_funcs *silk_scene_use_code(struct silk_scene *scene, struct silk_code *code,
                                                 bool is_for_geometry);
const struct silk_jit_funcs *silk_scene_use_shader(struct silk_scene *scene,
                                                   struct silk_shader *shader);

/* For a shader to whose `info` a recorded state points, whether or not it is run. */
void silk_scene_hold_shader(struct silk_scene *scene, struct silk_shader *shader);

/* Whether geometry jobs could run now. */
bool silk_scene_can_shade_vertices(struct silk_scene *scene);

void silk_scene_add_range(struct silk_scene *scene, struct silk_draw_range range);

/* Whether so much is recorded that the scene should be submitted now. */
bool silk_scene_is_full(struct silk_scene *scene);

/* Whether there is nothing to run or to retire. */
bool silk_scene_is_empty(const struct silk_scene *scene);
