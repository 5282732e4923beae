/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/refine.h"

#include "base/log.h"
#include "base/memory.h"
#include "scene/worker.h"

struct refinement {
   struct silk_scene *scene;
   const struct silk_target *target;
   const struct silk_coarse_tile *coarse_tiles;
   size_t job_count, count, next;
   uint64_t deadline_us;
};

static size_t
count_bins(const struct silk_target *target)
{
   return (size_t)target->grid.tiles_x * target->grid.tiles_y * target->grid.layers;
}

static void
end_undo(const struct silk_target *target)
{
   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++) {
      if (target->attachments[i].msaa)
         silk_msaa_end_undo(target->attachments[i].msaa);
   }
}

struct silk_coarse_tile *
silk_begin_coarse_tiles(const struct silk_target *target)
{
   bool ready = true;
   for (const struct silk_attachment *a = target->attachments;
        a < target->attachments + SILK_ATTACHMENTS; a++)
      ready &= !a->msaa || a->clear || silk_msaa_begin_undo(a->msaa);
   struct silk_coarse_tile *coarse_tiles =
      ready ? silk_calloc(count_bins(target), sizeof(*coarse_tiles)) : NULL;
   if (!coarse_tiles) {
      silk_warn_once("SILK_BUDGET_MS is ignored in a pass that has no memory for its coarse pass");
      end_undo(target);
   }
   return coarse_tiles;
}

static int
by_priority(const void *first, const void *second)
{
   const struct silk_coarse_tile *a = first, *b = second;
   if (a->priority != b->priority)
      return a->priority < b->priority ? 1 : -1;
   return (a->bin > b->bin) - (a->bin < b->bin);
}

static void
refine_task(void *data, struct silk_scratch *scratch)
{
   struct refinement *task = data;
   const struct silk_session session = silk_worker_begin(task->scene, task->target, scratch);
   silk_tile_fn *run = SILK_PICK_KERNEL(silk_tile_run, silk_settings()->isa);
   session.worker->pass = SILK_PASS_REFINE;

   while (silk_microseconds() < task->deadline_us) {
      const size_t i = __atomic_fetch_add(&task->next, 1, __ATOMIC_RELAXED);
      if (i >= task->count)
         break;
      run(session.worker, task->scene->jobs, task->job_count, task->coarse_tiles[i].bin);
   }
   silk_worker_end(session);
}

void
silk_refine_coarse_tiles(struct silk_scene *scene, const struct silk_target *target,
                         size_t job_count, struct silk_coarse_tile *coarse_tiles)
{
   const uint64_t start_us = silk_microseconds(), budget_us = silk_settings()->budget_us;
   struct refinement task = {scene, target, coarse_tiles, job_count,
                             .deadline_us =
                                start_us + budget_us - SILK_MIN(scene->refined_us, budget_us)};
   for (size_t i = 0; i < count_bins(target); i++) {
      if (coarse_tiles[i].priority)
         coarse_tiles[task.count++] = coarse_tiles[i];
   }
   if (task.count && task.deadline_us > start_us) {
      qsort(coarse_tiles, task.count, sizeof(*coarse_tiles), by_priority);
      silk_pool_run(&scene->engine->pool, task.count, refine_task, &task, scene->scratch);
   }

   const uint64_t spent_us = silk_microseconds() - start_us;
   scene->refined_us += spent_us;
   scene->counters.value[SILK_COUNT_REFINE_US] += spent_us;
   scene->counters.value[SILK_COUNT_UNREFINED_TILES] +=
      task.count - SILK_MIN(task.next, task.count);
   end_undo(target);
   free(coarse_tiles);
}
