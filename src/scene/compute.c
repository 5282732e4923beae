/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/compute.h"

#include "compiler/nir/nir.h"

#include "jit/program.h"

struct dispatch {
   const struct silk_code *code;
   struct silk_compute_call call;
   unsigned invocations;
   uint64_t next, workgroups, workgroups_at_once;
};

/* Each vector of invocations runs up to a barrier in turn, so all reach it before any passes. */
static void
run_workgroup(const struct dispatch *task, struct silk_compute_call *call)
{
   const struct silk_code *code = task->code;
   const unsigned vectors = DIV_ROUND_UP(task->invocations, code->lanes);
   void *paused[SILK_MAX_INVOCATIONS / 4];
   for (unsigned i = 0; i < vectors; i++) {
      call->first_invocation = i * code->lanes;
      call->paused = &paused[i];
      paused[i] = NULL;
      code->funcs.run(call);
   }

   for (bool any = code->funcs.other; any;) {
      any = false;
      for (unsigned i = 0; i < vectors; i++) {
         call->paused = &paused[i];
         if (paused[i])
            code->funcs.other(call);
         any |= paused[i] != NULL;
      }
   }
   call->paused = NULL;
}

static void
compute_task(void *data, UNUSED struct silk_scratch *scratch)
{
   struct dispatch *task = data;
   alignas(64) uint8_t shared[SILK_MAX_SHARED_B];
   struct silk_compute_call call = task->call;
   call.shared = shared;

   for (;;) {
      const uint64_t first =
         __atomic_fetch_add(&task->next, task->workgroups_at_once, __ATOMIC_RELAXED);
      if (first >= task->workgroups)
         return;
      for (uint64_t workgroup = first;
           workgroup < MIN2(first + task->workgroups_at_once, task->workgroups); workgroup++) {
         call.workgroup[0] = workgroup % call.workgroup_count[0];
         call.workgroup[1] = workgroup / call.workgroup_count[0] % call.workgroup_count[1];
         call.workgroup[2] = workgroup / call.workgroup_count[0] / call.workgroup_count[1];
         run_workgroup(task, &call);
      }
   }
}

void
silk_scene_dispatch(struct silk_scene *scene, struct silk_variant *variant,
                    struct silk_bindings bindings, const uint32_t workgroup_count[3])
{
   const uint16_t *size = variant->shader->nir->info.workgroup_size;
   struct silk_engine *engine = scene->engine;
   struct dispatch task = {
      .code = &variant->code,
      .call = {bindings,
               .workgroup_count = {workgroup_count[0], workgroup_count[1], workgroup_count[2]}},
      .invocations = size[0] * size[1] * size[2],
      .workgroups = (uint64_t)workgroup_count[0] * workgroup_count[1] * workgroup_count[2],
   };
   task.workgroups_at_once = MAX2(task.workgroups / (16 * (uint64_t)engine->pool.limit), 1);

   scene->failed |= !silk_code_compile(&variant->code, &engine->compiler, &scene->counters);
   if (scene->failed)
      return;
   const uint32_t taken = silk_lock_surfaces(scene->surface_locks);
   silk_pool_run(&engine->pool, task.workgroups, compute_task, &task, scene->scratch);
   silk_unlock_surfaces(taken);
}
