/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/screen/context.h"

#include "util/u_blitter.h"
#include "util/u_framebuffer.h"
#include "util/u_upload_mgr.h"

#include "base/memory.h"
#include "gallium/cmd/init.h"

#include "gallium/objects/technique.h"
#include "gallium/record/flush.h"
#include "gallium/record/query.h"
#include "gallium/resource/resource.h"
#include "gallium/state/init.h"

static bool
take_out_of_memory(struct pipe_context *pipe)
{
   struct silk_context *ctx = silk_context(pipe);
   if (ctx->scene.failed)
      silk_flush(ctx);
   if (silk_take_lost_upload())
      silk_report_no_memory(ctx);
   const bool owed = ctx->owes_error;
   ctx->owes_error = false;
   return owed;
}

static void
flush(struct pipe_context *pipe, struct pipe_fence_handle **fence, UNUSED unsigned flags)
{
   static char signalled;
   silk_flush(silk_context(pipe));
   if (fence)
      *fence = (struct pipe_fence_handle *)&signalled;
}

static void
barrier(struct pipe_context *pipe, UNUSED unsigned flags)
{
   silk_flush(silk_context(pipe));
}

/* Shaders with side effects run alone and at once, so there is never a write to wait for. Only a
 * program's writes to mapped buffers can overtake the draws that are recorded. */
static void
memory_barrier(struct pipe_context *pipe, unsigned flags)
{
   if (flags & PIPE_BARRIER_MAPPED_BUFFER)
      silk_flush(silk_context(pipe));
}

/* Every fence is signalled already. */
static void
fence_server_sync(UNUSED struct pipe_context *pipe, UNUSED struct pipe_fence_handle *fence)
{
}

/* A program waits for the status to clear before it makes a new context. */
static enum pipe_reset_status
get_device_reset_status(struct pipe_context *pipe)
{
   struct silk_context *ctx = silk_context(pipe);
   const bool owed = ctx->owes_reset;
   ctx->owes_reset = false;
   return owed ? PIPE_UNKNOWN_CONTEXT_RESET : PIPE_NO_RESET;
}

static void
get_sample_position(UNUSED struct pipe_context *pipe, unsigned count, unsigned index, float *out)
{
   SILK_DEFAULT_FLOAT_MODE();
   const struct silk_pattern *pattern = silk_pattern_default(count);
   out[0] = pattern ? pattern->x_px[index] + 0.5f : 0.5f;
   out[1] = pattern ? pattern->y_px[index] + 0.5f : 0.5f;
}

static void
apply_marker(struct pipe_context *pipe, const char *text, int length)
{
   SILK_DEFAULT_FLOAT_MODE();
   struct silk_context *ctx = silk_context(pipe);
   const struct silk_overrides before = ctx->overrides;
   silk_apply_marker(&ctx->overrides, text, MAX2(length, 0));
   if (silk_overrides_differ(&before, &ctx->overrides))
      ctx->dirty |= SILK_DIRTY_PIPELINE;
}

static void
destroy_context(struct pipe_context *pipe)
{
   struct silk_context *ctx = silk_context(pipe);
   if (ctx->scene.resources && ctx->scene.codes) {
      silk_flush(ctx);
      silk_end_frame(ctx);
   }
   if (ctx->blitter)
      util_blitter_destroy(ctx->blitter);
   if (pipe->stream_uploader)
      u_upload_destroy(pipe->stream_uploader);

   silk_unbind_all(ctx);
   util_unreference_framebuffer_state(&ctx->framebuffer);
   silk_foreach_technique (pipe->screen, technique, destroy_context)
      technique->destroy_context(ctx);
   silk_scene_finish(&ctx->scene);
   free(ctx);
}

/* The techniques' states follow the context in one allocation. */
static struct silk_context *
allocate_context(struct pipe_screen *screen)
{
   size_t offsets_B[SILK_TECHNIQUE_SLOTS] = {0}, size_B = sizeof(struct silk_context);
   silk_foreach_technique (screen, technique, context_B) {
      offsets_B[technique->slot] = ALIGN_POT(size_B, alignof(max_align_t));
      size_B = offsets_B[technique->slot] + technique->context_B;
   }
   struct silk_context *ctx = silk_calloc(1, size_B);
   for (unsigned i = 0; ctx && i < SILK_TECHNIQUE_SLOTS; i++)
      ctx->technique_states[i] = offsets_B[i] ? (char *)ctx + offsets_B[i] : NULL;
   return ctx;
}

struct pipe_context *
silk_context_create(struct pipe_screen *screen, void *priv, UNUSED unsigned flags)
{
   struct silk_context *ctx = allocate_context(screen);
   if (!ctx)
      return NULL;

   struct pipe_context *pipe = &ctx->base;
   pipe->screen = screen;
   pipe->priv = priv;
   pipe->destroy = destroy_context;
   pipe->flush = flush;
   pipe->texture_barrier = barrier;
   pipe->memory_barrier = memory_barrier;
   pipe->fence_server_sync = fence_server_sync;
   pipe->get_device_reset_status = get_device_reset_status;
   pipe->get_sample_position = get_sample_position;
   pipe->emit_string_marker = apply_marker;
   pipe->take_out_of_memory = take_out_of_memory;
   silk_init_bindings(pipe);
   silk_init_blits(pipe);
   silk_init_clears(pipe);
   silk_init_draws(pipe);
   silk_init_queries(pipe);
   silk_init_shaders(pipe);
   silk_init_state(pipe);
   silk_init_transfers(pipe);

   ctx->sample_mask = ~0u;
   ctx->overrides = silk_settings()->overrides;
   silk_forget_recorded(ctx);
   if (silk_scene_init(&ctx->scene, &silk_screen(screen)->engine)) {
      pipe->stream_uploader = pipe->const_uploader = u_upload_create_default(pipe);
      ctx->blitter = util_blitter_create(pipe);
   }
   if (pipe->stream_uploader && ctx->blitter)
      return pipe;
   destroy_context(pipe);
   return NULL;
}
