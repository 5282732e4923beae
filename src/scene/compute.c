/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/compute.h"

#define MAX_TASKS 1024

struct dispatch {
   const struct silk_jit_funcs *funcs;
   struct silk_shade_call call;
   uint64_t workgroups, workgroups_in_task;
};

static void
compute_task(void *data, size_t index, struct silk_scratch *scratch)
{
   const struct dispatch *dispatch = data;
   alignas(64) uint8_t shared[SILK_MAX_SHARED_B + 64];
   struct silk_shade_call call = dispatch->call;
   call.memory = shared;
   call.scratch = &scratch->tile.batch.shader_scratch;
   call.scratch->has_preamble = false;

   const uint64_t first = index * dispatch->workgroups_in_task;
   for (uint64_t workgroup = first;
        workgroup < MIN2(first + dispatch->workgroups_in_task, dispatch->workgroups); workgroup++) {
      call.workgroup[0] = workgroup % call.workgroup_count[0];
      call.workgroup[1] = workgroup / call.workgroup_count[0] % call.workgroup_count[1];
      call.workgroup[2] = workgroup / call.workgroup_count[0] / call.workgroup_count[1];
      silk_run_shade_call(dispatch->funcs, &call);
   }
}

static struct silk_tasks *
schedule_launch(struct silk_round *round, void *data)
{
   const struct dispatch *dispatch = data;
   round->tasks = (struct silk_tasks){compute_task, data,
                                      .count = DIV_ROUND_UP(dispatch->workgroups,
                                                            dispatch->workgroups_in_task)};
   return round->calls ? NULL : &round->tasks;
}

void
silk_scene_dispatch(struct silk_scene *scene, struct silk_shader *shader, struct silk_hot_entry hot,
                    struct silk_bindings bindings, const uint32_t workgroup_count[3])
{
   const struct shader_info *info = silk_nir_info(shader);
   struct dispatch dispatch = {
      .funcs = silk_scene_use_shader(scene, shader),
      .call = {bindings,
               .lanes = info->workgroup_size[0] * info->workgroup_size[1] * info->workgroup_size[2],
               .memory_B = MIN2(info->shared_size, SILK_MAX_SHARED_B),
               .workgroup_count = {workgroup_count[0], workgroup_count[1], workgroup_count[2]}},
      .workgroups = (uint64_t)workgroup_count[0] * workgroup_count[1] * workgroup_count[2],
   };
   dispatch.workgroups_in_task = MAX2(DIV_ROUND_UP(dispatch.workgroups, MAX_TASKS), 1);
   const uint64_t subgroups =
      dispatch.workgroups * DIV_ROUND_UP(dispatch.call.lanes, SILK_SUBGROUP);
   silk_count_cold(hot, MIN2(subgroups, INT32_MAX));
   if (hot.funcs) {
      dispatch.funcs = hot.funcs;
      scene->counters.value[SILK_COUNT_BATCH_ENTRY_LANES] += subgroups * SILK_SUBGROUP;
   }

   scene->schedule_data = silk_scene_copy(scene, &dispatch, sizeof(dispatch));
   if (scene->failed)
      return;
   scene->schedule = schedule_launch;
   scene->other_size = subgroups * SILK_SUBGROUP;
   scene->has_work = true;
}
