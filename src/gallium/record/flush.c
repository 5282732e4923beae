/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/flush.h"

#include "gallium/objects/technique.h"
#include "gallium/resource/renew.h"
#include "scene/render.h"

static bool
renew_attachment(struct silk_context *ctx, struct silk_attachment *attachment,
                 const struct pipe_surface *surface, enum silk_aspect aspect)
{
   if (!attachment->layers)
      return true;

   struct silk_resource *resource = silk_resource(surface->texture);
   const struct silk_pattern *pattern = ctx->scene.target.pattern;
   if (!attachment->msaa)
      return silk_renew_level(ctx, resource, surface->u.tex.level, SILK_WRITE);
   if (!silk_renew_msaa_surfaces(ctx, resource, surface->u.tex.level,
                                 pattern->count * pattern->sample_passes, SILK_WRITE))
      return false;
   attachment->msaa = resource->msaa_surfaces[aspect];
   resource->resolve_format = surface->format;
   return true;
}

/* Since the scene began, another context may have resolved an attachment, or given its MSAA
 * surfaces to another level. This makes the forms that the scene draws current again, so its draws
 * take effect as if all were made now. False if memory runs out. */
static bool
renew_target(struct silk_context *ctx)
{
   const struct pipe_framebuffer_state *framebuffer = &ctx->framebuffer;
   struct silk_attachment *attachments = ctx->scene.target.attachments;
   bool ready =
      renew_attachment(ctx, &attachments[SILK_DEPTH], framebuffer->zsbuf, SILK_ASPECT_MAIN) &&
      renew_attachment(ctx, &attachments[SILK_STENCIL], framebuffer->zsbuf, SILK_ASPECT_STENCIL);
   for (unsigned i = 0; i < framebuffer->nr_cbufs; i++)
      ready &= renew_attachment(ctx, &attachments[i], framebuffer->cbufs[i], SILK_ASPECT_MAIN);
   return ready;
}

static bool
begin_scene(struct silk_context *ctx)
{
   bool ready = renew_target(ctx);
   silk_foreach_technique (ctx->base.screen, technique, begin_scene)
      ready = ready && technique->begin_scene(ctx);
   return ready;
}

void
silk_forget_recorded(struct silk_context *ctx)
{
   ctx->has_target = false;
   ctx->dirty = SILK_DIRTY_ALL;
   for (unsigned i = 0; i < SILK_STAGES; i++)
      ctx->stages[i].dirty = SILK_DIRTY_STAGE;
}

void
silk_flush(struct silk_context *ctx)
{
   struct silk_scene *scene = &ctx->scene;
   const uint32_t taken = silk_lock_surfaces(scene->surface_locks);
   if (scene->has_work)
      silk_scene_render(scene, begin_scene(ctx));
   silk_scene_reset(scene);
   silk_unlock_surfaces(taken);

   silk_foreach_technique (ctx->base.screen, technique, end_scene)
      technique->end_scene(ctx);
   ctx->flushes++;
   silk_forget_recorded(ctx);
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

   ctx->frames++;
}
