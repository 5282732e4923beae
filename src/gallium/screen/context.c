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
#include "gallium/record/frame.h"
#include "gallium/record/query.h"
#include "gallium/resource/resource.h"
#include "gallium/state/init.h"
#include "scene/pool.h"

static bool
take_out_of_memory(struct pipe_context *pipe)
{
   struct silk_context *ctx = silk_context(pipe);
   SILK_ENTRY(ctx);
   if (ctx->scene->failed)
      silk_flush(ctx, "memory has run out");
   silk_collect_errors(ctx);
   if (silk_take_lost_upload())
      silk_report_no_memory(ctx);
   const bool owed = ctx->owes_error;
   ctx->owes_error = false;
   return owed;
}

/* A program waits for the status to clear before it makes a new context. */
static enum pipe_reset_status
get_device_reset_status(struct pipe_context *pipe)
{
   struct silk_context *ctx = silk_context(pipe);
   silk_collect_errors(ctx);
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
   if (ctx->scene) {
      SILK_ENTRY(ctx);
      silk_finish(ctx, "its context is destroyed");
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
   silk_timeline_finish(&ctx->timeline);
   if (ctx->scene)
      silk_scene_end(ctx->scene);
   silk_scene_pool_finish(&ctx->scenes);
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

   pipe->get_device_reset_status = get_device_reset_status;
   pipe->get_sample_position = get_sample_position;
   pipe->emit_string_marker = apply_marker;
   pipe->take_out_of_memory = take_out_of_memory;
   silk_init_bindings(pipe);
   silk_init_blits(pipe);
   silk_init_clears(pipe);
   silk_init_copies(pipe);
   silk_init_draws(pipe);
   silk_init_queries(pipe);
   silk_init_reads(pipe);
   silk_init_shaders(pipe);
   silk_init_state(pipe);
   silk_init_sync(pipe);
   silk_init_transfers(pipe);

   ctx->sample_mask = ~0u;
   ctx->overrides = silk_settings()->overrides;
   silk_forget_recorded(ctx);
   silk_scene_pool_init(&ctx->scenes, &ctx->timeline, &silk_screen(screen)->compiler);
   if (silk_timeline_init(&ctx->timeline, silk_screen(screen)->joins_surfaces))
      ctx->scene = silk_scene_begin(&ctx->scenes);
   ctx->frame_start_ns = ctx->timeline.chain_ns;
   if (ctx->scene) {
      pipe->stream_uploader = pipe->const_uploader = u_upload_create_default(pipe);
      ctx->blitter = util_blitter_create(pipe);
   }
   if (pipe->stream_uploader && ctx->blitter)
      return pipe;
   destroy_context(pipe);
   return NULL;
}
