/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/refine.h"

#include "base/log.h"
#include "base/memory.h"
#include "scene/shift.h"

struct refinement {
   struct silk_scene *scene;
   const struct silk_target *target;
   const struct silk_draft *drafts;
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
      if (target->attachments[i].store)
         silk_store_end_undo(target->attachments[i].store);
   }
}

struct silk_draft *
silk_begin_drafts(const struct silk_target *target)
{
   bool ready = true;
   for (const struct silk_attachment *a = target->attachments;
        a < target->attachments + SILK_ATTACHMENTS; a++)
      ready &= !a->store || a->clear || silk_store_begin_undo(a->store);
   struct silk_draft *drafts = ready ? silk_calloc(count_bins(target), sizeof(*drafts)) : NULL;
   if (!drafts) {
      silk_warn_once("SILK_BUDGET_MS is ignored in a pass that has no memory for its drafts");
      end_undo(target);
   }
   return drafts;
}

static int
by_urgency(const void *first, const void *second)
{
   const struct silk_draft *a = first, *b = second;
   if (a->urgency != b->urgency)
      return a->urgency < b->urgency ? 1 : -1;
   return (a->bin > b->bin) - (a->bin < b->bin);
}

static void
refine_task(void *data, struct silk_scratch *scratch)
{
   struct refinement *task = data;
   const struct silk_shift shift = silk_begin_shift(task->scene, task->target, scratch);
   silk_tile_fn *run = SILK_PICK_KERNEL(silk_tile_run, silk_settings()->isa);
   shift.worker->pass = SILK_PASS_REFINE;

   while (silk_microseconds() < task->deadline_us) {
      const size_t i = __atomic_fetch_add(&task->next, 1, __ATOMIC_RELAXED);
      if (i >= task->count)
         break;
      run(shift.worker, task->scene->jobs, task->job_count, task->drafts[i].bin);
   }
   silk_end_shift(shift);
}

void
silk_refine_drafts(struct silk_scene *scene, const struct silk_target *target, size_t job_count,
                   struct silk_draft *drafts)
{
   const uint64_t start_us = silk_microseconds(), budget_us = silk_settings()->budget_us;
   struct refinement task = {scene, target, drafts, job_count,
                             .deadline_us =
                                start_us + budget_us - SILK_MIN(scene->refined_us, budget_us)};
   for (size_t i = 0; i < count_bins(target); i++) {
      if (drafts[i].urgency)
         drafts[task.count++] = drafts[i];
   }
   if (task.count && task.deadline_us > start_us) {
      qsort(drafts, task.count, sizeof(*drafts), by_urgency);
      silk_pool_run(&scene->engine->pool, task.count, refine_task, &task, scene->scratch);
   }

   const uint64_t spent_us = silk_microseconds() - start_us;
   scene->refined_us += spent_us;
   scene->counters.value[SILK_COUNT_REFINE_US] += spent_us;
   scene->counters.value[SILK_COUNT_UNREFINED_TILES] +=
      task.count - SILK_MIN(task.next, task.count);
   end_undo(target);
   free(drafts);
}
