/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Flushes, fences and barriers. */
#include "base/clock.h"
#include "gallium/cmd/init.h"
#include "gallium/objects/fence.h"
#include "gallium/record/flush.h"

/* A fence that only this context can wait for does not end the pass until it does. */
static void
flush(struct pipe_context *pipe, struct pipe_fence_handle **fence, unsigned flags)
{
   struct silk_context *ctx = silk_context(pipe);
   SILK_ENTRY(ctx);
   if (fence && !ctx->open_fence)
      ctx->open_fence = silk_fence_create(&ctx->timeline);
   if (fence)
      silk_fence_reference(pipe->screen, fence, ctx->open_fence);

   if ((flags & PIPE_FLUSH_HINT_FINISH) || (fence && !*fence)) {
      silk_finish(ctx, "the program waits for it");
      return;
   }
   if (!(flags & PIPE_FLUSH_DEFERRED) || !ctx->scene->has_work || silk_debug(SILK_DEBUG_NO_DEFER))
      silk_flush(ctx, "the program flushes or swaps");
   silk_timeline_start(&ctx->timeline);
}

static bool
wait_for_fence(struct silk_context *ctx, const struct pipe_fence_handle *fence, uint64_t timeout_ns)
{
   const uint64_t number = __atomic_load_n(&fence->number, __ATOMIC_ACQUIRE),
                  now_ns = silk_nanoseconds();
   if (number == SILK_FENCE_IS_OPEN)
      return false;
   const struct silk_selection commands = silk_select_commands(fence->owner, 0, number);
   if (!ctx || timeout_ns < SILK_FOREVER - now_ns)
      return silk_graph_wait_until(commands, now_ns + MIN2(timeout_ns, SILK_FOREVER - now_ns));
   silk_timeline_wait(&ctx->timeline, commands);
   silk_timeline_join_chains(&ctx->timeline);
   return true;
}

bool
silk_fence_finish(UNUSED struct pipe_screen *screen, struct pipe_context *pipe,
                  struct pipe_fence_handle *fence, uint64_t timeout_ns)
{
   if (!fence || !pipe)
      return !fence || wait_for_fence(NULL, fence, timeout_ns);

   struct silk_context *ctx = silk_context(pipe);
   SILK_ENTRY(ctx);
   if (fence == ctx->open_fence) {
      silk_flush(ctx, "the program waits for a fence in it");
      silk_timeline_start(&ctx->timeline);
   }
   return wait_for_fence(ctx, fence, timeout_ns);
}

/* Commands follow those that they conflict with, whichever context submitted them. Only geometry
 * that starts before its scene is submitted could overtake one. An empty command that follows all
 * others makes this context's own fences wait too. */
static void
fence_server_sync(struct pipe_context *pipe, struct pipe_fence_handle *fence)
{
   struct silk_context *ctx = silk_context(pipe);
   SILK_ENTRY(ctx);
   ctx->scene->awaits_inputs = true;
   if (fence->owner == &ctx->timeline.owner ||
       !silk_select_commands(fence->owner, 0, __atomic_load_n(&fence->number, __ATOMIC_ACQUIRE))
           .slots)
      return;
   struct silk_simple_command *wait =
      silk_simple_command_create(&ctx->timeline, sizeof(*wait), NULL, 0);
   if (wait) {
      wait->base.is_serial = true;
      silk_submit_simple_command(&ctx->timeline, wait, NULL, NULL);
   }
}

static void
texture_barrier(struct pipe_context *pipe, UNUSED unsigned flags)
{
   SILK_ENTRY(silk_context(pipe));
   silk_flush(silk_context(pipe), "the program sets a texture barrier");
}

/* A shader with side effects has a scene to itself, and later commands wait for what it writes. */
static void
memory_barrier(UNUSED struct pipe_context *pipe, UNUSED unsigned flags)
{
}

void
silk_init_sync(struct pipe_context *pipe)
{
   pipe->flush = flush;
   pipe->fence_server_sync = fence_server_sync;
   pipe->texture_barrier = texture_barrier;
   pipe->memory_barrier = memory_barrier;
}
