/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/abi/shader.h"

#include "base/log.h"

static void *
allocate(struct silk_shader_scratch *scratch, size_t size_B)
{
   char *memory = silk_arena_alloc(&scratch->arena, size_B + 64);
   scratch->failed |= !memory;
   return memory ? memory + (-(uintptr_t)memory & 63) : NULL;
}

void
silk_run_shade_call(const struct silk_jit_funcs *funcs, struct silk_shade_call *call)
{
   call->allocate = allocate;
   funcs->run(call);
   if (call->scratch->arena.total_B)
      silk_arena_reset(&call->scratch->arena);
}

bool
silk_drain_shader_scratch(struct silk_shader_scratch *scratch, struct silk_counters *counters)
{
   const bool failed = scratch->failed;
   counters->value[SILK_COUNT_TEXTURE_FETCHES] += scratch->fetches;
   if (scratch->ran_away)
      silk_warn_once(
         "a shader was stopped in a loop that does not seem to end, so its result is wrong");
   scratch->fetches = scratch->failed = scratch->ran_away = 0;
   return !failed;
}
