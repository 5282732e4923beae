/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/compute.h"

struct dispatch {
   struct silk_scene *scene;
   const struct silk_jit_funcs *funcs;
   struct silk_shade_call call;
   uint64_t next, workgroups, workgroups_at_once;
};

static void
compute_task(void *data, struct silk_scratch *scratch)
{
   struct dispatch *task = data;
   alignas(64) uint8_t shared[SILK_MAX_SHARED_B + 64];
   struct silk_shade_call call = task->call;
   call.memory = shared;
   call.scratch = &scratch->geometry.shader_scratch;
   call.scratch->has_preamble = false;

   for (uint64_t first; (first = __atomic_fetch_add(&task->next, task->workgroups_at_once,
                                                    __ATOMIC_RELAXED)) < task->workgroups;) {
      for (uint64_t workgroup = first;
           workgroup < MIN2(first + task->workgroups_at_once, task->workgroups); workgroup++) {
         call.workgroup[0] = workgroup % call.workgroup_count[0];
         call.workgroup[1] = workgroup / call.workgroup_count[0] % call.workgroup_count[1];
         call.workgroup[2] = workgroup / call.workgroup_count[0] / call.workgroup_count[1];
         silk_run_shade_call(task->funcs, &call);
      }
   }

   struct silk_counters counters = {0};
   if (!silk_drain_shader_scratch(call.scratch, &counters))
      __atomic_store_n(&task->scene->failed, true, __ATOMIC_RELAXED);
   silk_counters_drain(&task->scene->counters, &counters);
}

void
silk_scene_dispatch(struct silk_scene *scene, struct silk_shader *shader, struct silk_hot_entry hot,
                    struct silk_bindings bindings, const uint32_t workgroup_count[3])
{
   const struct shader_info *info = silk_nir_info(shader);
   struct silk_pool *pool = &scene->engine->pool;
   struct dispatch task = {
      .scene = scene,
      .funcs = silk_scene_use_shader(scene, shader),
      .call = {bindings,
               .lanes = info->workgroup_size[0] * info->workgroup_size[1] * info->workgroup_size[2],
               .memory_B = MIN2(info->shared_size, SILK_MAX_SHARED_B),
               .workgroup_count = {workgroup_count[0], workgroup_count[1], workgroup_count[2]}},
      .workgroups = (uint64_t)workgroup_count[0] * workgroup_count[1] * workgroup_count[2],
   };
   const uint64_t subgroups = task.workgroups * DIV_ROUND_UP(task.call.lanes, SILK_SUBGROUP);
   silk_count_cold(hot, MIN2(subgroups, INT32_MAX));
   if (hot.funcs) {
      task.funcs = hot.funcs;
      scene->counters.value[SILK_COUNT_BATCH_ENTRY_LANES] += subgroups * SILK_SUBGROUP;
   }
   task.workgroups_at_once = MAX2(task.workgroups / (16 * (uint64_t)pool->limit), 1);
   if (scene->failed || !silk_scene_compile(scene))
      return;
   const uint32_t taken = silk_lock_surfaces(scene->surface_locks);
   silk_pool_run(pool, task.workgroups, compute_task, &task, scene->scratch);
   silk_unlock_surfaces(taken);
}
