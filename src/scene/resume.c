/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/resume.h"

bool
silk_scene_make_resumable(struct silk_scene *scene)
{
   if (!scene->progress)
      scene->progress = silk_calloc(silk_target_bins(&scene->target), sizeof(*scene->progress));
   return scene->progress;
}

struct silk_condition *
silk_scene_add_condition(struct silk_scene *scene, struct silk_occlusion *occlusion,
                         bool is_inverted)
{
   struct silk_condition *condition =
      silk_scene_make_resumable(scene) ? silk_scene_alloc(scene, sizeof(*condition)) : NULL;
   scene->failed |= !condition;
   if (condition) {
      *condition = (struct silk_condition){occlusion, is_inverted, .next = scene->conditions};
      scene->conditions = condition;
   }
   return condition;
}

static void
begin_visits(struct silk_round *round, struct silk_scene *scene)
{
   silk_begin_pass(round, true);
   round->resumed_target = round->target;
   silk_target_forget_clears(&round->resumed_target);
   round->pass.resumed_target = &round->resumed_target;
   round->pass.progress = scene->progress;
}

/* The earliest condition that is awaited is always decided, since no tile stops before it. */
static void
decide_conditions(struct silk_scene *scene)
{
   for (struct silk_condition *at = scene->conditions; at; at = at->next) {
      if (at->is_awaited && !at->verdict &&
          (at->occlusion->samples || !at->occlusion->is_unfinished))
         at->verdict = silk_verdict_if(at, at->occlusion->samples);
   }
   for (struct silk_condition *at = scene->conditions; at; at = at->next)
      at->occlusion->is_unfinished = false;
}

static bool
list_stopped_bins(struct silk_round *round, const struct silk_tile_progress *progress)
{
   round->order.size_B = 0;
   for (uint32_t bin = 0; bin < silk_target_bins(&round->target); bin++) {
      uint32_t *listed =
         progress[bin].is_stopped ? silk_array_append(&round->order, sizeof(*listed)) : NULL;
      if (listed)
         *listed = bin;
      else if (progress[bin].is_stopped)
         return false;
   }
   return true;
}

struct silk_tasks *
silk_draw_in_sweeps(struct silk_round *round, void *data)
{
   struct silk_scene *scene = data;
   if (!round->calls) {
      begin_visits(round, scene);
      return silk_pass_tasks(round, (struct silk_bin_load){0});
   }

   decide_conditions(scene);
   const bool is_listed = list_stopped_bins(round, scene->progress);
   if (is_listed && round->order.size_B)
      return silk_listed_bin_tasks(round);

   round->command->failed |= !is_listed;
   memset(scene->progress, 0, silk_target_bins(&round->target) * sizeof(*scene->progress));
   silk_end_pass(round);
   return NULL;
}

struct silk_tasks *
silk_draw_area(struct silk_round *round, void *data)
{
   struct silk_scene *scene = data;
   assert(!scene->conditions);
   if (round->calls)
      return NULL;
   begin_visits(round, scene);
   scene->has_reached_goal = silk_list_bins(round, scene->area);
   return scene->has_reached_goal ? silk_listed_bin_tasks(round) : NULL;
}
