/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/objects/context.h"

#include "base/log.h"

void
silk_report_no_memory(struct silk_context *ctx)
{
   if (!ctx->lost)
      silk_warn("out of memory: part of the picture is missing");
   ctx->owes_reset |= !ctx->lost;
   ctx->lost = ctx->owes_error = true;
}

void *
silk_create_object(struct pipe_context *pipe, const void *from, size_t size_B)
{
   void *object = silk_alloc_small(size_B);
   if (!object)
      silk_report_no_memory(silk_context(pipe));
   return object && from ? memcpy(object, from, size_B) : object;
}

void
silk_collect_errors(struct silk_context *ctx)
{
   bool *failed = &ctx->timeline.owner.failed;
   if (__atomic_load_n(failed, __ATOMIC_RELAXED) &&
       __atomic_exchange_n(failed, false, __ATOMIC_RELAXED))
      silk_report_no_memory(ctx);
}

struct silk_context *
silk_enter_context(struct silk_context *ctx)
{
   if (!ctx->entry_depth++)
      silk_timeline_enter(&ctx->timeline);
   return ctx;
}

void
silk_leave_context(struct silk_context **entered)
{
   struct silk_context *ctx = *entered;
   silk_timeline_pace(&ctx->timeline);
   silk_collect_errors(ctx);
   if (!--ctx->entry_depth)
      silk_timeline_leave(&ctx->timeline);
}

void
silk_forget_bindings(struct silk_context *ctx, bool textures)
{
   ctx->dirty |= SILK_DIRTY_ATTRIBUTES;
   for (struct silk_stage *stage = ctx->stages; stage < ctx->stages + SILK_STAGES; stage++) {
      const struct silk_shader_info *info = stage->state ? &stage->state->shader->info : NULL;
      if (info && (info->constant_buffers > 1 || info->storage_buffers))
         stage->dirty |= SILK_DIRTY_BUFFERS;
      if (info && textures && (info->textures || info->images))
         stage->dirty |= SILK_DIRTY_TEXTURES;
   }
}
