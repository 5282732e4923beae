/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/marks.h"

#include "base/clock.h"
#include "scene/jobs.h"

struct mark {
   struct silk_totals *totals;
   size_t position;
   bool ends_scene;
};

void
silk_scene_mark(struct silk_scene *scene, struct silk_totals *totals, bool ends_scene)
{
   *totals = ends_scene ? (struct silk_totals){0}
                        : (struct silk_totals){0, scene->counters, scene->stage_counts};
   totals->time_ns = silk_nanoseconds();
   struct mark *mark = silk_array_append(&scene->marks, sizeof(*mark));
   if (mark)
      *mark = (struct mark){totals, scene->has_work + silk_jobs_measure(scene), ends_scene};
   scene->failed |= !mark;
}

static void
add_counts(const struct silk_scene *scene, bool at_end)
{
   silk_array_foreach (&scene->marks, const struct mark, mark) {
      if (mark->ends_scene != at_end)
         continue;
      for (unsigned i = 0; i < SILK_COUNTERS; i++)
         mark->totals->counters.value[i] += scene->pool->timeline->totals.value[i];
      silk_add_stage_counts(&mark->totals->stage_counts, &scene->pool->stage_counts);
      mark->totals->stage_counts.statistics.ps_invocations =
         mark->totals->counters.value[SILK_COUNT_SHADED];
   }
}

void
silk_scene_count(struct silk_scene *scene)
{
   struct silk_timeline *timeline = scene->pool->timeline;
   const uint64_t start_ns = MAX2(timeline->ended_ns, scene->submitted_ns),
                  length_ns = MAX2(scene->command.ended_ns, start_ns) - start_ns;
   silk_array_foreach (&scene->marks, const struct mark, mark) {
      const uint64_t time_ns =
         mark->position ? start_ns + (uint64_t)((double)length_ns * (double)mark->position /
                                                (double)scene->length)
                        : timeline->ended_ns;
      mark->totals->time_ns = MAX2(mark->totals->time_ns, time_ns);
   }

   add_counts(scene, false);
   silk_timeline_count(timeline, &scene->command);
   silk_counters_drain(&timeline->totals, &scene->counters);
   silk_add_stage_counts(&scene->pool->stage_counts, &scene->stage_counts);
   add_counts(scene, true);
}
