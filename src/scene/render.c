/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Runs a scene in rounds: geometry jobs on all threads, then tiles on all threads.
 *
 * A round ends when its jobs' output reaches a budget, so memory does not grow with the scene.
 */

#include "geometry/assemble.h"
#include "scene/parcels.h"
#include "scene/refine.h"
#include "scene/stores.h"

#define ROUND_BUDGET_B ((size_t)64 << 20)

/* A job's size, in primitives. Larger jobs share more vertices, and smaller ones balance better. */
#define MIN_JOB_SIZE      512
#define MAX_JOB_SIZE      16384
#define JOBS_FOR_A_THREAD 6

/* The end of a round is a seam in a mesh, and renews a screen door's masks. */
#define JOBS_IN_FIXED_ROUNDS 64

/* What an instance of a slice costs, however few primitives it has. */
#define MIN_SLICE_SIZE 16

struct round {
   struct silk_scene *scene;
   struct silk_target target;
   size_t job_count, next_job, output_B, parcel_count;
   size_t next_bin, end_bin, bins_at_once;
   struct silk_draft *drafts; /* NULL unless the round has a budget */
   bool failed;
};

static size_t
slice_size(const struct silk_slice *slice)
{
   return (size_t)SILK_MAX(slice->primitive_count, MIN_SLICE_SIZE) * slice->instance_count;
}

/* Takes a piece of about `size` off the front of a slice. Returns whether anything is left. */
static bool
cut_slice(const struct silk_slice *whole, struct silk_slice *piece, size_t size)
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
   const bool indivisible = draw->state->raster.line_stipple_enable &&
                            draw->mode != MESA_PRIM_POINTS &&
                            (draw->primitive_flags || draw->mode == MESA_PRIM_LINE_STRIP ||
                             draw->mode == MESA_PRIM_LINE_LOOP || draw->mode == MESA_PRIM_POLYGON);
   const size_t instances = size / SILK_MAX(whole->primitive_count, MIN_SLICE_SIZE);

   *piece = *whole;
   piece->first_instance = instance;
   piece->instance_count = SILK_MAX(SILK_MIN(instances, end_instance - instance), 1);
   piece->first_primitive = first;
   if (!indivisible)
      piece->primitive_count = SILK_MIN(size, whole->primitive_count - first);
   return first + piece->primitive_count < whole->primitive_count ||
          instance + piece->instance_count < end_instance;
}

/* Where the cutting of the recorded slices has got to. */
struct cutter {
   size_t job_size, slice;
   struct silk_slice piece; /* the last one cut; all zero before a slice's first */
};

/* Describes as many jobs as a round can hold, and where the cutting stands after each. */
static size_t
plan_jobs(struct silk_scene *scene, struct cutter cutter, struct cutter after[SILK_ROUND_JOBS])
{
   const struct silk_slice *slices = scene->slices.data;
   const size_t slice_count = silk_array_count(&scene->slices, *slices);
   scene->cut_slices.size_B = 0;

   size_t count = 0;
   for (; count < SILK_ROUND_JOBS && cutter.slice < slice_count; after[count++] = cutter) {
      struct silk_job *job = &scene->jobs[count];
      job->first_slice = silk_array_count(&scene->cut_slices, *slices);
      job->slice_count = 0;
      for (size_t size = 0; size < cutter.job_size && cutter.slice < slice_count;
           job->slice_count++) {
         struct silk_slice *piece = silk_array_append(&scene->cut_slices, sizeof(*piece));
         if (!piece) {
            scene->failed = true;
            return 0;
         }
         const bool more = cut_slice(&slices[cutter.slice], &cutter.piece, cutter.job_size);
         *piece = cutter.piece;
         size += slice_size(piece);
         if (!more)
            cutter = (struct cutter){.job_size = cutter.job_size, .slice = cutter.slice + 1};
      }
   }
   return count;
}

static void
geometry_task(void *data, struct silk_scratch *scratch)
{
   struct round *round = data;
   struct silk_scene *scene = round->scene;
   struct silk_geometry_worker *g = &scratch->geometry;
   silk_geometry_fn *run = SILK_PICK_KERNEL(silk_geometry_run, silk_settings()->isa);
   g->grid = round->target.grid;
   const uint64_t start_us = silk_microseconds();

   while (__atomic_load_n(&round->output_B, __ATOMIC_RELAXED) < ROUND_BUDGET_B) {
      const size_t i = __atomic_fetch_add(&round->next_job, 1, __ATOMIC_RELAXED);
      if (i >= round->job_count)
         break;
      g->failed = false;
      run(g, &scene->jobs[i], scene->cut_slices.data);
      __atomic_fetch_add(&round->output_B, silk_job_size(&scene->jobs[i]), __ATOMIC_RELAXED);
      if (g->failed)
         __atomic_store_n(&round->failed, true, __ATOMIC_RELAXED);
   }
   g->counters.value[SILK_COUNT_GEOMETRY_BUSY_US] += silk_microseconds() - start_us;
   silk_counters_drain(&scene->counters, &g->counters);
}

static void
tile_task(void *data, struct silk_scratch *scratch)
{
   struct round *round = data;
   struct silk_tile_worker *w = &scratch->tile;
   silk_tile_fn *run = SILK_PICK_KERNEL(silk_tile_run, silk_settings()->isa);
   w->target = &round->target;
   w->failed = false;
   w->parcels = round->scene->parcels;
   w->parcel_count = round->parcel_count;
   w->pass = round->drafts ? SILK_PASS_DRAFT : SILK_PASS_ONLY;
   const uint64_t start_us = silk_microseconds();

   for (;;) {
      const size_t first =
         __atomic_fetch_add(&round->next_bin, round->bins_at_once, __ATOMIC_RELAXED);
      if (first >= round->end_bin)
         break;
      for (size_t bin = first; bin < SILK_MIN(first + round->bins_at_once, round->end_bin); bin++) {
         run(w, round->scene->jobs, round->job_count, bin);
         if (round->drafts)
            round->drafts[bin] = (struct silk_draft){bin, w->urgency};
      }
   }
   w->counters.value[SILK_COUNT_TILE_BUSY_US] += silk_microseconds() - start_us;
   if (w->failed)
      __atomic_store_n(&round->failed, true, __ATOMIC_RELAXED);
   silk_counters_drain(&round->scene->counters, &w->counters);
}

static bool
has_clears(const struct silk_target *target)
{
   bool any = false;
   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++)
      any |= target->attachments[i].clear;
   return any;
}

static void
include_bins(struct round *round, const struct silk_bin_index *bins)
{
   if (bins->count) {
      round->next_bin = SILK_MIN(round->next_bin, bins->first);
      round->end_bin = SILK_MAX(round->end_bin, bins->first + bins->count);
   }
}

/* Narrows the pass to the bins that have work, and returns about how many threads it can feed. */
static size_t
choose_bins(struct round *round)
{
   const struct silk_target *target = &round->target;
   bool everywhere = target->resolve.wanted || has_clears(target);

   size_t entries = 0;
   round->next_bin = SIZE_MAX;
   round->end_bin = 0;
   for (const struct silk_job *job = round->scene->jobs;
        job < round->scene->jobs + round->job_count; job++) {
      everywhere |= job->wide.size_B != 0;
      entries += silk_array_count(&job->entries, struct silk_entry);
      include_bins(round, &job->bins);
   }
   for (const struct silk_parcel *parcel = round->scene->parcels;
        parcel < round->scene->parcels + round->parcel_count; parcel++) {
      entries += silk_array_count(&parcel->order, uint32_t);
      include_bins(round, &parcel->bins);
   }
   if (everywhere) {
      round->next_bin = 0;
      round->end_bin = (size_t)target->grid.tiles_x * target->grid.tiles_y * target->grid.layers;
   }
   if (!round->end_bin)
      return 0;

   /* Neighbours in a row share cache lines and pages, so one thread takes a few at a time. */
   const size_t bins = round->end_bin - round->next_bin;
   round->bins_at_once = CLAMP(bins / (32 * (size_t)round->scene->engine->pool.limit), 1, 8);
   return SILK_MIN(bins, 1 + (everywhere ? bins : SILK_MIN(bins, entries)) / 8 + entries / 1024);
}

static void
run_stage(struct round *round, size_t threads, silk_task_fn *task, enum silk_counter timer)
{
   struct silk_scene *scene = round->scene;
   if (!threads)
      return;
   const uint64_t start_us = silk_microseconds();
   silk_pool_run(&scene->engine->pool, threads, task, round, scene->scratch);
   scene->counters.value[timer] += silk_microseconds() - start_us;
}

/* Jobs keep their buffers for the next frame, but not the peaks of many different frames. */
static void
trim_jobs(struct silk_scene *scene)
{
   size_t kept_B = 0;
   for (struct silk_job *job = scene->jobs;
        job < scene->jobs + SILK_ROUND_JOBS && job->vertices.data; job++) {
      kept_B += job->vertices.capacity_B + job->entries.capacity_B;
      if (kept_B > 2 * ROUND_BUDGET_B)
         silk_job_free(job);
   }
}

/* Triangles of other rounds have no known facing, which makes an edge to one a seam on both sides.
 */
static void
forget_facing(const struct silk_scene *scene, size_t first_job, size_t end_job)
{
   for (const struct silk_job *job = scene->jobs + first_job; job < scene->jobs + end_job; job++) {
      const struct silk_slice *slice =
         (const struct silk_slice *)scene->cut_slices.data + job->first_slice;
      for (const struct silk_slice *end = slice + job->slice_count; slice < end; slice++) {
         const size_t count =
            (size_t)slice->primitive_count * silk_topology(slice->draw->mode).pieces;
         for (uint32_t i = 0; slice->draw->mesh && i < slice->instance_count; i++)
            memset(slice->draw->mesh->facing + silk_first_number(slice, slice->first_instance + i),
                   SILK_FACING_UNKNOWN, count);
      }
   }
}

/* Leaves to the next round the jobs that one thread alone would not have started. */
static void
drop_late_jobs(struct round *round)
{
   size_t kept = 0;
   for (size_t size_B = 0; kept < round->job_count && size_B < ROUND_BUDGET_B; kept++)
      size_B += silk_job_size(&round->scene->jobs[kept]);
   forget_facing(round->scene, kept, round->job_count);
   round->job_count = kept;
}

static void
draw_tiles(struct round *round, bool is_last)
{
   round->target.resolve.wanted = is_last && round->scene->target.resolve.wanted;
   if (round->scene->has_meshes && silk_settings()->has_budget)
      round->drafts = silk_begin_drafts(&round->target);
   run_stage(round, choose_bins(round), tile_task, SILK_COUNT_TILE_US);
   if (round->drafts)
      silk_refine_drafts(round->scene, &round->target, round->job_count, round->drafts);
   round->drafts = NULL;

   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++)
      round->target.attachments[i].clear = false;
   round->target.door_pass++;
   round->scene->counters.value[SILK_COUNT_PASSES]++;
}

static void
land_fragments(struct round *round, bool is_last)
{
   struct silk_parcel_cursor cursor = {0};
   do {
      round->parcel_count =
         silk_shade_parcels(round->scene, &round->target, round->job_count, &cursor);
      draw_tiles(round, is_last && cursor.job == round->job_count);
   } while (cursor.job < round->job_count);
}

void
silk_scene_render(struct silk_scene *scene)
{
   size_t total = 0;
   silk_array_foreach (&scene->slices, const struct silk_slice, slice)
      total += slice_size(slice);
   const size_t share =
      total / (scene->fixes_rounds ? JOBS_IN_FIXED_ROUNDS
                                   : (size_t)JOBS_FOR_A_THREAD * scene->engine->pool.limit);
   /* An even size keeps the two halves of a rectangle together. */
   struct cutter cutter = {.job_size = CLAMP(share, MIN_JOB_SIZE, MAX_JOB_SIZE) & ~(size_t)1};
   struct cutter after[SILK_ROUND_JOBS];

   struct round round = {.scene = scene, .target = scene->target};
   if (silk_settings()->aa == SILK_AA_BOUNDED && round.target.pattern->count > 1 &&
       (total || has_clears(&round.target))) {
      if (!silk_choose_store(&round.target, scene->scratch->tile.tiles)) {
         scene->failed = true;
         return;
      }
      scene->counters.value[SILK_COUNT_UNBOUNDED_PASSES] += !round.target.bounded;
   }

   for (bool last = false; !last;) {
      round.job_count = plan_jobs(scene, cutter, after);
      round.next_job = round.output_B = 0;
      run_stage(&round, round.job_count, geometry_task, SILK_COUNT_GEOMETRY_US);
      round.job_count = SILK_MIN(round.job_count, round.next_job);
      if (scene->fixes_rounds)
         drop_late_jobs(&round);
      if (round.job_count)
         cutter = after[round.job_count - 1];

      last =
         !round.job_count || cutter.slice == silk_array_count(&scene->slices, struct silk_slice);
      if (scene->relocates)
         land_fragments(&round, last);
      else
         draw_tiles(&round, last);
      if (scene->has_meshes && !last)
         forget_facing(scene, 0, round.job_count);

      trim_jobs(scene);
   }
   scene->failed |= round.failed;
}
