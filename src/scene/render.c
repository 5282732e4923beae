/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Runs a scene in rounds: geometry jobs on all threads, then tiles on all threads. */
#include "scene/parcels.h"
#include "scene/refine.h"
#include "scene/shift.h"
#include "scene/stores.h"

struct round {
   struct silk_scene *scene;
   struct silk_target target;
   size_t job_count, parcel_count;
   size_t next_bin, end_bin, bins_at_once;
   struct silk_draft *drafts; /* NULL unless the round has a budget */
};

static void
tile_task(void *data, struct silk_scratch *scratch)
{
   struct round *round = data;
   const struct silk_shift shift = silk_begin_shift(round->scene, &round->target, scratch);
   struct silk_tile_worker *w = shift.worker;
   silk_tile_fn *run = SILK_PICK_KERNEL(silk_tile_run, silk_settings()->isa);
   w->parcels = round->scene->parcels;
   w->parcel_count = round->parcel_count;
   w->pass = round->drafts ? SILK_PASS_DRAFT : SILK_PASS_ONLY;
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
   silk_end_shift(shift);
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
run_pass(struct round *round)
{
   struct silk_scene *scene = round->scene;
   const uint64_t start_us = silk_microseconds();
   const size_t threads = choose_bins(round);
   if (threads)
      silk_pool_run(&scene->engine->pool, threads, tile_task, round, scene->scratch);
   scene->counters.value[SILK_COUNT_TILE_US] += silk_microseconds() - start_us;
   scene->counters.value[SILK_COUNT_PASSES]++;
}

void
silk_scene_resolve(struct silk_scene *scene, const struct silk_target *target)
{
   run_pass(&(struct round){.scene = scene, .target = *target});
}

static void
draw_tiles(struct round *round, bool is_last)
{
   round->target.resolve.wanted = is_last && round->scene->target.resolve.wanted;
   if (round->scene->has_meshes && silk_settings()->has_budget)
      round->drafts = silk_begin_drafts(&round->target);

   run_pass(round);
   if (round->drafts)
      silk_refine_drafts(round->scene, &round->target, round->job_count, round->drafts);
   round->drafts = NULL;

   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++)
      round->target.attachments[i].clear = false;
   round->target.door_pass++;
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
silk_scene_render(struct silk_scene *scene, bool can_draw)
{
   struct round round = {.scene = scene, .target = scene->target};
   if (can_draw && silk_settings()->aa == SILK_AA_BOUNDED && round.target.pattern->count > 1 &&
       (scene->slices.size_B || has_clears(&round.target))) {
      can_draw = silk_choose_store(&round.target, scene->scratch->tile.tiles);
      scene->counters.value[SILK_COUNT_UNBOUNDED_PASSES] += !round.target.bounded;
   }

   for (bool last = false; !last;) {
      round.job_count = silk_jobs_finish(scene, &last);
      if (can_draw && scene->relocates)
         land_fragments(&round, last);
      else if (can_draw)
         draw_tiles(&round, last);
      silk_jobs_end_round(scene, round.job_count, last);
   }
   scene->failed |= !can_draw;
}
