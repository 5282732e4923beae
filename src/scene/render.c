/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Runs a scene in rounds: geometry jobs on all threads, then tiles on all threads. */
#include "scene/chunks.h"
#include "scene/layouts.h"
#include "scene/refine.h"
#include "scene/worker.h"

struct round {
   struct silk_scene *scene;
   struct silk_target target;
   size_t job_count, chunk_count;
   size_t next_bin, end_bin, bins_at_once;
   struct silk_coarse_tile *coarse_tiles; /* NULL unless the round has a budget */
};

static void
tile_task(void *data, struct silk_scratch *scratch)
{
   struct round *round = data;
   const struct silk_session session = silk_worker_begin(round->scene, &round->target, scratch);
   struct silk_tile_worker *w = session.worker;
   silk_tile_fn *run = SILK_PICK_KERNEL(silk_tile_run, silk_settings()->isa);
   w->chunks = round->scene->chunks;
   w->chunk_count = round->chunk_count;
   w->pass = round->coarse_tiles ? SILK_PASS_COARSE : SILK_PASS_ONLY;
   for (;;) {
      const size_t first =
         __atomic_fetch_add(&round->next_bin, round->bins_at_once, __ATOMIC_RELAXED);
      if (first >= round->end_bin)
         break;
      for (size_t bin = first; bin < SILK_MIN(first + round->bins_at_once, round->end_bin); bin++) {
         run(w, round->scene->jobs, round->job_count, bin);
         if (round->coarse_tiles)
            round->coarse_tiles[bin] = (struct silk_coarse_tile){bin, w->priority};
      }
   }
   silk_worker_end(session);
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

   size_t bin_prims = 0;
   round->next_bin = SIZE_MAX;
   round->end_bin = 0;
   for (const struct silk_job *job = round->scene->jobs;
        job < round->scene->jobs + round->job_count; job++) {
      everywhere |= job->large.size_B != 0;
      bin_prims += silk_array_count(&job->bin_prims, struct silk_bin_prim);
      include_bins(round, &job->bins);
   }
   for (const struct silk_reloc_chunk *chunk = round->scene->chunks;
        chunk < round->scene->chunks + round->chunk_count; chunk++) {
      bin_prims += silk_array_count(&chunk->order, uint32_t);
      include_bins(round, &chunk->bins);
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
   return SILK_MIN(bins,
                   1 + (everywhere ? bins : SILK_MIN(bins, bin_prims)) / 8 + bin_prims / 1024);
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
      round->coarse_tiles = silk_begin_coarse_tiles(&round->target);

   run_pass(round);
   if (round->coarse_tiles)
      silk_refine_coarse_tiles(round->scene, &round->target, round->job_count, round->coarse_tiles);
   round->coarse_tiles = NULL;

   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++)
      round->target.attachments[i].clear = false;
   round->target.screen_door_pass++;
}

static void
write_relocated_fragments(struct round *round, bool is_last)
{
   struct silk_reloc_chunk_cursor cursor = {0};
   do {
      round->chunk_count =
         silk_shade_chunks(round->scene, &round->target, round->job_count, &cursor);
      draw_tiles(round, is_last && cursor.job == round->job_count);
   } while (cursor.job < round->job_count);
}

void
silk_scene_render(struct silk_scene *scene, bool can_draw)
{
   struct round round = {.scene = scene, .target = scene->target};
   if (can_draw && silk_settings()->aa == SILK_AA_BOUNDED && round.target.pattern->count > 1 &&
       (scene->ranges.size_B || has_clears(&round.target))) {
      can_draw = silk_choose_layout(&round.target, scene->scratch->tile.tiles);
      scene->counters.value[SILK_COUNT_UNBOUNDED_PASSES] += !round.target.bounded;
   }

   for (bool last = false; !last;) {
      round.job_count = silk_jobs_finish(scene, &last);
      if (can_draw && scene->relocates)
         write_relocated_fragments(&round, last);
      else if (can_draw)
         draw_tiles(&round, last);
      silk_jobs_end_round(scene, round.job_count, last);
   }
   scene->failed |= !can_draw;
}
