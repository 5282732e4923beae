/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/context.h"

#include "util/u_blitter.h"
#include "util/u_framebuffer.h"
#include "util/u_upload_mgr.h"

#include "base/log.h"
#include "base/memory.h"
#include "config/markers.h"
#include "gallium/draw_module.h"
#include "gallium/resource.h"
#include "gallium/target.h"

static void
forget_recorded(struct silk_context *ctx)
{
   ctx->has_target = false;
   ctx->dirty = SILK_DIRTY_ALL;
   for (unsigned i = 0; i < SILK_STAGES; i++)
      ctx->stages[i].dirty = SILK_DIRTY_STAGE;
}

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

void
silk_flush(struct silk_context *ctx)
{
   struct silk_scene *scene = &ctx->scene;
   const uint32_t taken = silk_lock_surfaces(scene->surface_locks);
   if (scene->has_work)
      silk_scene_render(scene, silk_renew_target(ctx));
   silk_scene_reset(scene);
   silk_unlock_surfaces(taken);

   silk_mesh_cache_trim(ctx);
   ctx->flushes++;
   forget_recorded(ctx);
   if (ctx->scene.failed)
      silk_report_no_memory(ctx);
   ctx->scene.failed = false;
}

void
silk_end_frame(struct silk_context *ctx)
{
   if (!ctx->frame_samples || ctx->scene.has_work)
      return;

   struct silk_counters frame;
   for (unsigned i = 0; i < SILK_COUNTERS; i++)
      frame.value[i] = ctx->scene.counters.value[i] - ctx->frame_start.value[i];
   silk_counters_report(&frame, ctx->frame_samples);
   ctx->frame_start = ctx->scene.counters;
   ctx->frame_samples = 0;
   ctx->scene.refined_us = 0;
   ctx->frames++;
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
   if (ctx->scene.resources) {
      silk_flush(ctx);
      silk_end_frame(ctx);
   }
   if (ctx->blitter)
      util_blitter_destroy(ctx->blitter);
   if (pipe->stream_uploader)
      u_upload_destroy(pipe->stream_uploader);
   silk_draw_module_destroy(ctx->draw_module);
   silk_unbind_all(ctx);
   util_unreference_framebuffer_state(&ctx->framebuffer);
   silk_mesh_cache_finish(&ctx->meshes);
   silk_scene_finish(&ctx->scene);
   free(ctx);
}

struct pipe_context *
silk_context_create(struct pipe_screen *screen, void *priv, UNUSED unsigned flags)
{
   struct silk_context *ctx = silk_calloc(1, sizeof(*ctx));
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
   forget_recorded(ctx);
   if (silk_scene_init(&ctx->scene, &silk_screen(screen)->engine)) {
      pipe->stream_uploader = pipe->const_uploader = u_upload_create_default(pipe);
      ctx->blitter = util_blitter_create(pipe);
   }
   if (pipe->stream_uploader && ctx->blitter)
      return pipe;
   destroy_context(pipe);
   return NULL;
}
