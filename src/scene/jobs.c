/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/jobs.h"

#include "geometry/assemble.h"
#include "geometry/stages/output.h"

#define ROUND_BUDGET_B ((size_t)64 << 20)

/* A job's size, in primitives. Larger jobs share more vertices, and smaller ones balance better. */
#define MIN_JOB_SIZE  512
#define MAX_JOB_SIZE  16384
#define JOBS_IN_SCENE 32

/* What an instance of a range costs, however few primitives it has. */
#define MIN_RANGE_SIZE 16

/* Less than this does not repay waking a worker. */
#define MIN_HEAD_START 8192

static size_t
instance_size(const struct silk_draw_range *range)
{
   return SILK_MAX((size_t)range->primitive_count * (1 + range->draw->state->amplification),
                   MIN_RANGE_SIZE);
}

static size_t
range_size(const struct silk_draw_range *range)
{
   return instance_size(range) * range->instance_count;
}

/* Takes a piece of about `size` off the front of a range. Returns whether anything is left. */
static bool
cut_range(const struct silk_draw_range *whole, struct silk_draw_range *piece, size_t size)
{
   const uint32_t end_instance = whole->first_instance + whole->instance_count;
   uint32_t instance = piece->first_instance,
            first = piece->first_primitive + piece->primitive_count;
   if (first == whole->primitive_count) {
      first = 0;
      instance += piece->instance_count;
   }

   /* A stipple pattern runs on along a strip, so one job must have all of it. */
   const struct silk_draw *draw = whole->draw;
   const bool is_strip = draw->mode == MESA_PRIM_LINE_STRIP ||
                         draw->mode == MESA_PRIM_LINE_STRIP_ADJACENCY ||
                         draw->mode == MESA_PRIM_LINE_LOOP || draw->mode == MESA_PRIM_POLYGON;
   const bool indivisible = (draw->state->raster.line_stipple_enable && is_strip) ||
                            draw->mode == MESA_PRIM_TRIANGLE_STRIP_ADJACENCY;
   const size_t instances = size / instance_size(whole);

   *piece = *whole;
   piece->first_instance = instance;
   piece->instance_count = SILK_MAX(SILK_MIN(instances, end_instance - instance), 1);
   piece->first_primitive = first;
   if (!indivisible)
      piece->primitive_count = SILK_MIN(SILK_MAX(size / (1 + draw->state->amplification), 1),
                                        whole->primitive_count - first);
   return first + piece->primitive_count < whole->primitive_count ||
          instance + piece->instance_count < end_instance;
}

static size_t
count_ranges(const struct silk_scene *scene)
{
   return silk_array_count(&scene->ranges, struct silk_draw_range);
}

static void
measure(struct silk_scene *scene)
{
   struct silk_job_queue *queue = &scene->queue;
   while (queue->measured_ranges < count_ranges(scene))
      queue->total_size +=
         range_size((const struct silk_draw_range *)scene->ranges.data + queue->measured_ranges++);
}

/* Adds jobs until the round is full, or the ranges are used up. */
static void
plan_jobs(struct silk_scene *scene)
{
   struct silk_job_queue *queue = &scene->queue;
   struct silk_cutter *cutter = &queue->cutter;

   /* An even size keeps the two halves of a rectangle together. */
   const size_t job_size =
      CLAMP(queue->total_size / JOBS_IN_SCENE, MIN_JOB_SIZE, MAX_JOB_SIZE) & ~(size_t)1;
   size_t count = queue->planned;
   for (; count < SILK_ROUND_JOBS && cutter->range < count_ranges(scene);
        scene->after_jobs[count++] = *cutter) {
      struct silk_array *pieces = &scene->jobs[count].ranges;
      pieces->size_B = 0;
      for (size_t size = 0; size < job_size && cutter->range < count_ranges(scene);) {
         const bool more =
            cut_range((const struct silk_draw_range *)scene->ranges.data + cutter->range,
                      &cutter->piece, job_size);
         struct silk_draw_range *piece = silk_array_append(pieces, sizeof(*piece));
         if (piece)
            *piece = cutter->piece;
         scene->failed |= !piece;
         size += range_size(&cutter->piece);
         if (!more)
            *cutter = (struct silk_cutter){.range = cutter->range + 1};
      }
   }
   queue->cut_size = queue->total_size;
   __atomic_store_n(&queue->planned, count, __ATOMIC_RELEASE);
}

static struct silk_job *
take_job(struct silk_scene *scene)
{
   struct silk_job_queue *queue = &scene->queue;
   size_t next = __atomic_load_n(&queue->next, __ATOMIC_RELAXED);
   while (next < __atomic_load_n(&queue->planned, __ATOMIC_ACQUIRE) &&
          __atomic_load_n(&queue->output_B, __ATOMIC_RELAXED) < ROUND_BUDGET_B) {
      if (__atomic_compare_exchange_n(&queue->next, &next, next + 1, true, __ATOMIC_RELAXED,
                                      __ATOMIC_RELAXED))
         return &scene->jobs[next];
   }
   return NULL;
}

static void
geometry_task(void *data, struct silk_scratch *scratch)
{
   struct silk_scene *scene = data;
   struct silk_geometry_worker *g = &scratch->geometry;
   silk_geometry_fn *run = SILK_PICK_KERNEL(silk_geometry_run, silk_settings()->isa);
   g->grid = scene->target.grid;

   const uint64_t start_us = silk_microseconds();
   silk_hold_off_fork();
   for (struct silk_job *job; (job = take_job(scene));) {
      g->failed = false;
      run(g, job);
      __atomic_fetch_add(&scene->queue.output_B, silk_job_size(job), __ATOMIC_RELAXED);
      if (g->failed)
         __atomic_store_n(&scene->queue.failed, true, __ATOMIC_RELAXED);
   }
   silk_allow_fork();
   g->counters.value[SILK_COUNT_GEOMETRY_BUSY_US] += silk_microseconds() - start_us;
   silk_counters_drain(&scene->geometry_counters, &g->counters);
}

void
silk_jobs_start(struct silk_scene *scene)
{
   struct silk_job_queue *queue = &scene->queue;
   measure(scene);
   if (queue->total_size - queue->cut_size <
          MAX2(MIN_HEAD_START, queue->total_size / JOBS_IN_SCENE) ||
       scene->vertices_read_msaa_surfaces || !silk_scene_can_shade_vertices(scene))
      return;

   const size_t before = queue->planned;
   plan_jobs(scene);
   if (queue->planned > before)
      silk_pool_start(&scene->engine->pool, queue->planned - before, geometry_task, scene);
}

/* Jobs keep their buffers for the next frame, but not the peaks of many different frames. */
static void
trim_jobs(struct silk_scene *scene)
{
   size_t kept_B = 0;
   for (struct silk_job *job = scene->jobs;
        job < scene->jobs + SILK_ROUND_JOBS && job->vertices.data; job++) {
      kept_B += job->vertices.capacity_B + job->bin_prims.capacity_B;
      if (kept_B > ROUND_BUDGET_B * 3 / 2)
         silk_job_free(job);
   }
}

/* Triangles of other rounds have no known facing. */
static void
forget_facing(const struct silk_scene *scene, size_t first_job, size_t end_job)
{
   for (const struct silk_job *job = scene->jobs + first_job; job < scene->jobs + end_job; job++) {
      const struct silk_draw_range *range = job->ranges.data;
      for (const struct silk_draw_range *end = range + silk_array_count(&job->ranges, *range);
           range < end; range++) {
         const size_t count = (size_t)range->primitive_count * silk_topology(range->draw).pieces;
         for (uint32_t i = 0; range->draw->facing && i < range->instance_count; i++)
            memset(range->draw->facing->facing +
                      silk_first_number(range, range->first_instance + i),
                   SILK_FACING_UNKNOWN, count);
      }
   }
}

size_t
silk_jobs_finish(struct silk_scene *scene, bool *is_last)
{
   struct silk_job_queue *queue = &scene->queue;
   const uint64_t start_us = silk_microseconds();

   measure(scene);
   plan_jobs(scene);
   if (queue->planned)
      silk_pool_run(&scene->engine->pool,
                    queue->planned - __atomic_load_n(&queue->next, __ATOMIC_RELAXED), geometry_task,
                    scene, scene->scratch);
   silk_counters_drain(&scene->counters, &scene->geometry_counters);
   scene->counters.value[SILK_COUNT_GEOMETRY_US] += silk_microseconds() - start_us;
   scene->failed |= queue->failed;

   /* The jobs that one thread alone would not have started are left to the next round. */
   size_t kept = 0;
   for (size_t size_B = 0; kept < queue->next && size_B < ROUND_BUDGET_B; kept++)
      size_B += silk_job_size(&scene->jobs[kept]);
   forget_facing(scene, kept, queue->next);
   for (size_t i = 0; scene->has_stages && i < kept; i++)
      silk_commit_stage_results(&scene->jobs[i].stages, &scene->stage_counts);
   if (kept)
      queue->cutter = scene->after_jobs[kept - 1];
   *is_last = queue->cutter.range == count_ranges(scene);
   return kept;
}

void
silk_jobs_end_round(struct silk_scene *scene, size_t count, bool is_last)
{
   struct silk_job_queue *queue = &scene->queue;
   if (!is_last)
      forget_facing(scene, 0, count);
   trim_jobs(scene);
   queue->planned = queue->next = queue->output_B = 0;

   if (is_last)
      *queue = (struct silk_job_queue){0};
}

void
silk_jobs_abandon(struct silk_scene *scene)
{
   struct silk_job_queue *queue = &scene->queue;
   if (queue->planned)
      silk_pool_run(&scene->engine->pool, 1, geometry_task, scene, scene->scratch);
   *queue = (struct silk_job_queue){0};
   scene->ranges.size_B = 0;
}
