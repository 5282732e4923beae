/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/render.h"

#include "base/clock.h"
#include "scene/jobs.h"
#include "scene/marks.h"
#include "scene/pool.h"
#include "scene/resume.h"

/* A scene within both of these does not repay waking a worker. */
#define SMALL_SIZE 4096
#define SMALL_BINS 64

/* What a scene's next step does. */
enum stage { COMPILE, CHECK_CODE, SHADE_VERTICES, BEGIN_ROUND, PREPARE, DRAW };

/* Code that another thread has begun is left until nothing else is. */
static void
compile_task(void *data, size_t index, UNUSED struct silk_scratch *scratch)
{
   struct silk_code *code = ((struct silk_code **)data)[index];
   if (!__atomic_load_n(&code->is_begun, __ATOMIC_RELAXED))
      silk_code_compile(code);
}

/* One thread is enough, as the compiler's own keep the other cores busy. */
static struct silk_tasks *
compile_tasks(struct silk_scene *scene)
{
   bool waiting = false;
   silk_array_foreach (&scene->uncompiled, struct silk_code *, code)
      waiting |= !__atomic_load_n(&(*code)->is_begun, __ATOMIC_RELAXED);
   scene->round.tasks =
      (struct silk_tasks){compile_task, scene->uncompiled.data,
                          silk_array_count(&scene->uncompiled, void *), .threads = 1};
   return waiting ? &scene->round.tasks : NULL;
}

/* Without their code the draws are lost, but the clears and resolves still happen. */
static void
check_code(struct silk_scene *scene)
{
   bool compiled = true;
   silk_array_foreach (&scene->uncompiled, struct silk_code *, code) {
      compiled = compiled && silk_code_compile(*code);
      silk_count_code(*code, &scene->command.counters);
   }
   scene->uncompiled.size_B = 0;
   if (!compiled) {
      scene->command.failed = true;
      silk_jobs_abandon(scene);
      scene->schedule = NULL;
   }
}

/* Returns whether tiles follow. */
static bool
begin_round(struct silk_scene *scene)
{
   struct silk_round *round = &scene->round;
   round->jobs = scene->store ? scene->store->jobs : NULL;
   round->calls = 0;
   if (scene->goal == SILK_RUN_ALL) {
      round->job_count = silk_jobs_finish(scene, &round->is_last);
      return true;
   }
   round->job_count = scene->queue.planned;
   round->is_last = true;
   scene->has_reached_goal = silk_jobs_are_complete(scene) && !scene->command.failed;
   return scene->has_reached_goal && scene->goal == SILK_RUN_AREA;
}

static struct silk_tasks *
next_tile_tasks(struct silk_scene *scene)
{
   struct silk_round *round = &scene->round;
   struct silk_tasks *tasks = scene->goal == SILK_RUN_AREA ? silk_draw_area(round, scene)
                              : scene->schedule ? scene->schedule(round, scene->schedule_data)
                              : scene->progress ? silk_draw_in_sweeps(round, scene)
                                                : silk_draw_one_pass(round, NULL);
   round->calls++;
   return tasks;
}

static struct silk_next
step(struct silk_command *command, struct silk_scratch *scratch)
{
   struct silk_scene *scene = (struct silk_scene *)command;
   struct silk_tasks *tasks = NULL;
   while (!tasks) {
      switch (scene->stage++) {
      case COMPILE:
         tasks = compile_tasks(scene);
         break;
      case CHECK_CODE:
         check_code(scene);
         break;
      case SHADE_VERTICES:
         tasks = silk_jobs_tasks(scene);
         break;
      case BEGIN_ROUND:
         if (silk_jobs_are_held_back(scene)) {
            scene->queue.is_oldest = true;
            scene->stage = SHADE_VERTICES;
            return (struct silk_next){.awaits = SILK_AWAIT_OLDER};
         }
         return (struct silk_next){.awaits =
                                      begin_round(scene) ? SILK_AWAIT_ALL : SILK_AWAIT_NOTHING};
      case PREPARE:
         if (scene->can_draw && scene->prepare)
            scene->can_draw = scene->prepare(&scene->round, scene->prepare_data, scratch);
         scene->prepare = NULL;
         command->failed |= !scene->can_draw;
         break;
      default:
         tasks = scene->can_draw ? next_tile_tasks(scene) : NULL;
         scene->stage = tasks ? DRAW : SHADE_VERTICES;
         if (!tasks && scene->goal == SILK_RUN_ALL)
            silk_jobs_end_round(scene, scene->round.job_count, scene->round.is_last);
         if (!tasks && scene->round.is_last)
            return (struct silk_next){0};
      }
   }
   return (struct silk_next){.tasks = tasks};
}

static void
retire(struct silk_command *command)
{
   struct silk_scene *scene = (struct silk_scene *)command;
   silk_scene_count(scene);
   scene->pool->retired++;
   silk_scene_end(scene);
}

static void
aim(struct silk_scene *scene, enum silk_goal goal, bool can_draw)
{
   silk_jobs_close(scene);
   scene->goal = goal;
   scene->can_draw = can_draw;
   scene->stage = COMPILE;
   scene->round.command = &scene->command;
   scene->round.target = scene->target;
   scene->round.ends_with_resolve = scene->target.resolve.wanted;
   scene->command.step = step;
   scene->command.starts_early = !scene->vertices_read_msaa_surfaces;
}

void
silk_scene_submit(struct silk_scene *scene, bool can_draw)
{
   struct silk_command *command = &scene->command;
   command->retire = retire;
   command->own_B = scene->arena.total_B + scene->ranges.size_B + scene->held_B;
   scene->submitted_ns = silk_nanoseconds();
   if (!scene->has_work) {
      silk_timeline_pass(scene->pool->timeline, command);
      return;
   }
   aim(scene, SILK_RUN_ALL, can_draw);
   scene->length = 1 + silk_jobs_measure(scene);
   silk_timeline_submit(scene->pool->timeline, command,
                        scene->length + scene->other_size <= SMALL_SIZE &&
                           silk_target_bins(&scene->target) <= SMALL_BINS);
}

void
silk_scene_begin_part(struct silk_scene *scene, enum silk_goal goal)
{
   aim(scene, goal, true);
   silk_timeline_lend(scene->pool->timeline, &scene->command);
}

bool
silk_scene_end_part(struct silk_scene *scene)
{
   silk_timeline_take_back(scene->pool->timeline, &scene->command);
   scene->failed |= scene->command.failed;
   return scene->has_reached_goal;
}

struct resolve {
   struct silk_simple_command simple;
   struct silk_round round;
};

static struct silk_next
step_resolve(struct silk_command *command, UNUSED struct silk_scratch *scratch)
{
   struct silk_round *round = &((struct resolve *)command)->round;
   if (round->calls++) {
      silk_array_free(&round->order);
      return (struct silk_next){0};
   }
   silk_begin_pass(round, true);
   const bool is_listed = silk_is_small_area(round->target.resolve.to.bounds, round->target.grid) &&
                          silk_list_bins(round, round->target.resolve.to.bounds);
   return (struct silk_next){.tasks = is_listed
                                         ? silk_listed_bin_tasks(round)
                                         : silk_pass_tasks(round, (struct silk_bin_load){0})};
}

void
silk_submit_resolve(struct silk_timeline *timeline, const struct silk_target *target,
                    struct silk_storage *written)
{
   const bool is_small = silk_is_small_area(target->resolve.to.bounds, target->grid) ||
                         silk_target_bins(target) <= SMALL_BINS;
   struct resolve *resolve = silk_simple_command_create(timeline, sizeof(*resolve), NULL,
                                                        is_small ? 1 : silk_target_bins(target));
   if (!resolve)
      return;
   resolve->simple.base.step = step_resolve;
   resolve->round = (struct silk_round){&resolve->simple.base, *target, .is_last = true,
                                        .ends_with_resolve = true};
   silk_submit_simple_command(timeline, &resolve->simple, written,
                              silk_msaa_storage(target->attachments[0].msaa));
}
