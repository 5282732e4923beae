/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/render.h"

#include "scene/jobs.h"
#include "tile/run.h"

struct tile_task {
   struct silk_scene *scene;
   const struct silk_pass *pass;
   silk_tile_task_fn *run;
   void *data;
};

static void
run_tile_task(void *data, struct silk_scratch *scratch)
{
   const struct tile_task *task = data;
   struct silk_tally *tally = &scratch->tile.tally;
   const uint64_t start_us = silk_microseconds();
   silk_tile_worker_aim(&scratch->tile, task->pass);
   task->run(&scratch->tile, task->data);

   tally->counters.value[SILK_COUNT_TILE_BUSY_US] += silk_microseconds() - start_us;
   if (!silk_drain_shader_scratch(&scratch->tile.batch.shader_scratch, &tally->counters) ||
       tally->failed)
      __atomic_store_n(&task->scene->failed, true, __ATOMIC_RELAXED);
   silk_counters_drain(&task->scene->counters, &tally->counters);
}

void
silk_run_tile_task(struct silk_scene *scene, const struct silk_pass *pass, size_t threads,
                   silk_tile_task_fn *task, void *data)
{
   silk_pool_run(&scene->engine->pool, threads, run_tile_task,
                 &(struct tile_task){scene, pass, task, data}, scene->scratch);
}

struct bins_left {
   size_t next, end, at_once;
};

static void
draw_bins(struct silk_tile_worker *worker, void *data)
{
   struct bins_left *bins = data;
   silk_tile_fn *run = SILK_PICK_KERNEL(silk_tile_run, silk_settings()->isa);
   for (size_t first;
        (first = __atomic_fetch_add(&bins->next, bins->at_once, __ATOMIC_RELAXED)) < bins->end;) {
      for (size_t bin = first; bin < SILK_MIN(first + bins->at_once, bins->end); bin++)
         run(worker, bin);
   }
}

void
silk_bin_load_add(struct silk_bin_load *load, const struct silk_bin_index *bins, size_t items)
{
   load->items += items;
   if (bins->count) {
      load->first = load->end ? SILK_MIN(load->first, bins->first) : bins->first;
      load->end = SILK_MAX(load->end, bins->first + bins->count);
   }
}

void
silk_run_pass(struct silk_scene *scene, const struct silk_pass *pass, struct silk_bin_load load)
{
   const uint64_t start_us = silk_microseconds();
   bool everywhere = pass->target->resolve.wanted || silk_target_has_clears(pass->target);
   for (size_t i = 0; i < pass->job_count; i++) {
      const struct silk_job *job = &pass->jobs[i];
      everywhere |= job->large.size_B != 0;
      silk_bin_load_add(&load, &job->bins, silk_array_count(&job->bin_prims, struct silk_bin_prim));
   }
   if (everywhere)
      load = (struct silk_bin_load){0, silk_target_bins(pass->target), load.items};

   /* Neighbours in a row share cache lines and pages, so one thread takes a few at a time. */
   const size_t count = load.end - load.first;
   struct bins_left bins = {load.first, load.end,
                            CLAMP(count / (32 * (size_t)scene->engine->pool.limit), 1, 8)};
   const size_t threads =
      1 + (everywhere ? count : SILK_MIN(count, load.items)) / 8 + load.items / 1024;
   if (count)
      silk_run_tile_task(scene, pass, SILK_MIN(threads, count), draw_bins, &bins);
   scene->counters.value[SILK_COUNT_TILE_US] += silk_microseconds() - start_us;
   scene->counters.value[SILK_COUNT_PASSES]++;
}

void
silk_scene_resolve(struct silk_scene *scene, const struct silk_target *target)
{
   silk_run_pass(scene, &(struct silk_pass){.target = target}, (struct silk_bin_load){0});
}

struct silk_pass
silk_begin_pass(struct silk_round *round, bool ends_round)
{
   round->target.resolve.wanted =
      round->is_last && ends_round && round->scene->target.resolve.wanted;
   return (struct silk_pass){&round->target, round->scene->jobs, .job_count = round->job_count};
}

void
silk_end_pass(struct silk_round *round)
{
   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++)
      round->target.attachments[i].clear = false;
   round->target.passes_drawn++;
}

static void
draw_one_pass(struct silk_round *round, UNUSED void *data)
{
   const struct silk_pass pass = silk_begin_pass(round, true);
   silk_run_pass(round->scene, &pass, (struct silk_bin_load){0});
   silk_end_pass(round);
}

void
silk_scene_render(struct silk_scene *scene, bool can_draw)
{
   /* Without their code the draws are lost, but the clears and resolves still happen. */
   if (!silk_scene_compile(scene))
      silk_jobs_abandon(scene);

   silk_schedule_fn *schedule = scene->schedule ? scene->schedule : draw_one_pass;
   struct silk_round round = {.scene = scene, .target = scene->target};
   while (!round.is_last) {
      round.job_count = silk_jobs_finish(scene, &round.is_last);
      if (can_draw)
         schedule(&round, scene->schedule_data);
      silk_jobs_end_round(scene, round.job_count, round.is_last);
   }
   scene->failed |= !can_draw;
}
