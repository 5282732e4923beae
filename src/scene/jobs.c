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

size_t
silk_jobs_measure(struct silk_scene *scene)
{
   struct silk_job_queue *queue = &scene->queue;
   while (queue->measured_ranges < count_ranges(scene))
      queue->total_size +=
         range_size((const struct silk_draw_range *)scene->ranges.data + queue->measured_ranges++);
   return queue->total_size;
}

/* Adds jobs until the round is full, or the ranges are used up. False if memory runs out. */
static bool
plan_jobs(struct silk_scene *scene)
{
   struct silk_job_queue *queue = &scene->queue;
   struct silk_cutter *cutter = &queue->cutter;

   /* An even size keeps the two halves of a rectangle together. */
   const size_t job_size =
      CLAMP(queue->total_size / JOBS_IN_SCENE, MIN_JOB_SIZE, MAX_JOB_SIZE) & ~(size_t)1;
   size_t count = queue->planned;
   bool is_whole = true;
   for (; count < SILK_ROUND_JOBS && cutter->range < count_ranges(scene);
        scene->store->after_jobs[count++] = *cutter) {
      struct silk_array *pieces = &scene->store->jobs[count].ranges;
      pieces->size_B = 0;
      for (size_t size = 0; size < job_size && cutter->range < count_ranges(scene);) {
         const bool more =
            cut_range((const struct silk_draw_range *)scene->ranges.data + cutter->range,
                      &cutter->piece, job_size);
         struct silk_draw_range *piece = silk_array_append(pieces, sizeof(*piece));
         if (piece)
            *piece = cutter->piece;
         is_whole &= piece != NULL;
         size += range_size(&cutter->piece);
         if (!more)
            *cutter = (struct silk_cutter){.range = cutter->range + 1};
      }
   }
   queue->cut_size = queue->total_size;
   queue->planned = count;
   return is_whole;
}

/* Of the rounds of all scenes. */
static size_t all_output_B;

/* Scenes that run ahead of their turn share one more budget. */
static bool
has_room(void *data)
{
   const struct silk_job_queue *queue = &((const struct silk_scene *)data)->queue;
   const size_t own_B = __atomic_load_n(&queue->output_B, __ATOMIC_RELAXED);
   return own_B < ROUND_BUDGET_B &&
          (queue->is_oldest || __atomic_load_n(&all_output_B, __ATOMIC_RELAXED) < ROUND_BUDGET_B);
}

static void
geometry_task(void *data, size_t index, struct silk_scratch *scratch)
{
   struct silk_scene *scene = data;
   struct silk_geometry_worker *g = &scratch->geometry;
   struct silk_job *job = &scene->store->jobs[index];
   g->grid = scene->target.grid;
   g->failed = false;
   SILK_PICK_KERNEL(silk_geometry_run, silk_settings()->isa)(g, job);
   if (g->failed)
      silk_scratch_fail(scratch);
   __atomic_fetch_add(&scene->queue.output_B, silk_job_size(job), __ATOMIC_RELAXED);
   __atomic_fetch_add(&all_output_B, silk_job_size(job), __ATOMIC_RELAXED);
}

/* The latest store that a scene has given back is the likeliest to be in a cache. */
static bool
take_store(struct silk_scene *scene)
{
   struct list_head *spares = &scene->pool->spare_stores;
   if (scene->store)
      return true;
   silk_timeline_retire(scene->pool->timeline);
   if (list_is_empty(spares)) {
      scene->store = silk_calloc(1, sizeof(*scene->store));
   } else {
      scene->store = list_first_entry(spares, struct silk_job_store, link);
      list_del(&scene->store->link);
   }
   scene->queue.tasks =
      (struct silk_tasks){geometry_task, scene, .may_go_on = has_room,
                          .elapsed = SILK_COUNT_GEOMETRY_US, .busy = SILK_COUNT_GEOMETRY_BUSY_US};
   return scene->store;
}

static void
offer_jobs(struct silk_scene *scene)
{
   const size_t before = scene->queue.planned;
   scene->failed |= !plan_jobs(scene);
   if (scene->queue.planned > before && silk_scene_can_shade_vertices(scene))
      silk_graph_offer(&scene->command, &scene->queue.tasks, scene->queue.planned);
}

void
silk_jobs_start(struct silk_scene *scene)
{
   const size_t size = silk_jobs_measure(scene);
   if (size - scene->queue.cut_size < MAX2(MIN_HEAD_START, size / JOBS_IN_SCENE))
      return;
   if (take_store(scene))
      offer_jobs(scene);
   else
      scene->failed = true;
}

void
silk_jobs_close(struct silk_scene *scene)
{
   silk_jobs_measure(scene);
   if (count_ranges(scene) && !take_store(scene)) {
      scene->command.failed = true;
      silk_jobs_abandon(scene);
   } else if (scene->queue.tasks.count > scene->queue.seen) {
      offer_jobs(scene);
   }
}

struct silk_tasks *
silk_jobs_tasks(struct silk_scene *scene)
{
   struct silk_job_queue *queue = &scene->queue;
   scene->command.failed |= !plan_jobs(scene);
   queue->seen = queue->tasks.count = queue->planned;
   queue->tasks.is_stopped = false;
   return queue->tasks.next < queue->planned ? &queue->tasks : NULL;
}

bool
silk_jobs_are_held_back(const struct silk_scene *scene)
{
   return scene->queue.tasks.next < scene->queue.planned && scene->queue.output_B < ROUND_BUDGET_B;
}

bool
silk_jobs_are_complete(const struct silk_scene *scene)
{
   return scene->queue.cutter.range == count_ranges(scene) &&
          scene->queue.output_B < ROUND_BUDGET_B;
}

bool
silk_jobs_are_all_done(const struct silk_scene *scene)
{
   return scene->queue.seen == scene->queue.planned && silk_jobs_are_complete(scene);
}

/* Jobs keep their buffers for the next frame, but not the peaks of many different frames. */
static void
trim_jobs(struct silk_job_store *store)
{
   store->kept_B = 0;
   for (struct silk_job *job = store->jobs; job < store->jobs + SILK_ROUND_JOBS && job->ranges.data;
        job++) {
      const size_t job_B = job->vertices.capacity_B + job->bin_prims.capacity_B;
      if (store->kept_B + job_B > SILK_KEPT_JOBS_B)
         silk_job_free(job);
      else
         store->kept_B += job_B;
   }
}

/* Triangles of other rounds have no known facing. */
static void
forget_facing(const struct silk_scene *scene, size_t first_job, size_t end_job)
{
   for (size_t j = first_job; j < end_job; j++) {
      const struct silk_job *job = &scene->store->jobs[j];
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

   /* The jobs that one thread alone would not have started are left to the next round. */
   size_t kept = 0;
   for (size_t size_B = 0; kept < queue->tasks.next && size_B < ROUND_BUDGET_B; kept++)
      size_B += silk_job_size(&scene->store->jobs[kept]);
   forget_facing(scene, kept, queue->tasks.next);
   for (size_t i = 0; scene->has_stages && i < kept; i++)
      silk_commit_stage_results(&scene->store->jobs[i].stages, &scene->stage_counts);
   if (kept)
      queue->cutter = scene->store->after_jobs[kept - 1];
   *is_last = queue->cutter.range == count_ranges(scene);
   return kept;
}

static void
drop_output(struct silk_job_queue *queue)
{
   __atomic_fetch_sub(&all_output_B, queue->output_B, __ATOMIC_RELAXED);
   queue->planned = queue->output_B = queue->seen = queue->tasks.count = queue->tasks.next = 0;
}

void
silk_jobs_end_round(struct silk_scene *scene, size_t count, bool is_last)
{
   if (!is_last)
      forget_facing(scene, 0, count);
   if (scene->store)
      trim_jobs(scene->store);
   drop_output(&scene->queue);
}

void
silk_jobs_abandon(struct silk_scene *scene)
{
   drop_output(&scene->queue);
   scene->queue.cutter = (struct silk_cutter){0};
   scene->queue.measured_ranges = scene->ranges.size_B = 0;
}
