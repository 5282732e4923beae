/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/flush.h"

#include "base/locks.h"
#include "base/log.h"
#include "gallium/objects/fence.h"
#include "gallium/objects/technique.h"
#include "gallium/resource/renew.h"
#include "scene/jobs.h"
#include "scene/pool.h"
#include "scene/render.h"
#include "scene/resume.h"

/* From this size on, a target would not stay in a core's share of the cache until it is read. */
#define STREAMED_B ((size_t)16 << 20)

/* A target that is cleared is never loaded. */
static bool
should_stream(const struct silk_attachment *attachment, const struct silk_resource *resource,
              enum silk_aspect aspect)
{
   const struct silk_linear *image = &attachment->linear;
   return attachment->clear && aspect == SILK_ASPECT_MAIN && image->field.texel_B >= 4 &&
          !resource->display_target &&
          (size_t)image->row_stride_B * image->bounds.y1 * attachment->layers >= STREAMED_B &&
          !silk_debug(SILK_DEBUG_NO_STREAM);
}

static bool
renew_attachment(struct silk_context *ctx, struct silk_attachment *attachment,
                 const struct pipe_surface *surface, enum silk_aspect aspect)
{
   if (!attachment->layers)
      return true;

   struct silk_resource *resource = silk_resource(surface->texture);
   const struct silk_pattern *pattern = ctx->scene->target.pattern;
   const unsigned level = surface->u.tex.level;
   struct silk_storage *storage;
   if (attachment->msaa) {
      if (!silk_renew_msaa_surfaces(ctx, resource, level, pattern, SILK_WRITE))
         return false;
      attachment->msaa = resource->msaa_surfaces[aspect];
      resource->resolve_format = surface->format;
      storage = silk_msaa_storage(attachment->msaa);
   } else {
      if (!silk_renew_level(ctx, resource, level, SILK_WRITE))
         return false;
      const struct silk_image image =
         silk_resource_image(resource, aspect, level, attachment->first_layer);
      attachment->linear = image.texels;
      attachment->linear.streams = should_stream(attachment, resource, aspect);
      storage = image.storage;
   }
   return silk_command_use(&ctx->scene->command, storage, SILK_WRITES, SILK_WHOLE_EXTENT);
}

/* Depths are streamed over the stencil, so that must be blank. It then needs no clear either. */
static bool
renew_depth_stencil(struct silk_context *ctx, const struct pipe_surface *surface)
{
   if (!surface)
      return true;
   struct silk_resource *resource = silk_resource(surface->texture);
   struct silk_attachment *depth = &ctx->scene->target.attachments[SILK_DEPTH],
                          *stencil = &ctx->scene->target.attachments[SILK_STENCIL];
   const bool stays_blank = resource->has_blank_stencil && !ctx->scene->draws_stencil &&
                            !(stencil->clear && stencil->clear_value[0]);
   const bool is_ready = renew_attachment(ctx, depth, surface, SILK_ASPECT_MAIN) &&
                         renew_attachment(ctx, stencil, surface, SILK_ASPECT_STENCIL);
   resource->has_blank_stencil = stays_blank;
   depth->linear.streams &= stays_blank || !stencil->layers;
   stencil->clear &= !depth->linear.streams;
   return is_ready;
}

/* Since the scene began, another context may have resolved an attachment, renamed it, or given its
 * MSAA surfaces to another level. This makes the forms that the scene draws current again, so its
 * draws take effect as if all were made now. False if memory runs out. */
static bool
renew_target(struct silk_context *ctx)
{
   const struct pipe_framebuffer_state *framebuffer = &ctx->framebuffer;
   struct silk_attachment *attachments = ctx->scene->target.attachments;
   bool ready =
      silk_command_use(&ctx->scene->command, ctx->resolved_into, SILK_WRITES, SILK_WHOLE_EXTENT) &&
      renew_depth_stencil(ctx, framebuffer->zsbuf);
   for (unsigned i = 0; i < framebuffer->nr_cbufs; i++)
      ready &= renew_attachment(ctx, &attachments[i], framebuffer->cbufs[i], SILK_ASPECT_MAIN);
   return ready;
}

static bool
begin_scene(struct silk_context *ctx)
{
   if (!ctx->has_target)
      return true;
   bool ready = renew_target(ctx);
   silk_foreach_technique (ctx->base.screen, technique, begin_scene)
      ready = ready && technique->begin_scene(ctx);
   return ready;
}

void
silk_forget_recorded(struct silk_context *ctx)
{
   ctx->has_target = false;
   ctx->resolved_into = NULL;
   ctx->recorded_condition = NULL;
   ctx->dirty = SILK_DIRTY_ALL;
   for (unsigned i = 0; i < SILK_STAGES; i++)
      ctx->stages[i].dirty = SILK_DIRTY_STAGE;
}

static void
submit_scene(struct silk_context *ctx, const char *reason)
{
   struct silk_scene *scene = ctx->scene;
   if (scene->has_work && ctx->has_target)
      silk_log("a pass ends, as %s", reason);
   silk_lock_resources();
   silk_scene_submit(scene, !scene->has_work || begin_scene(ctx));
   silk_unlock_resources();
   if (scene->failed)
      silk_report_no_memory(ctx);
   ctx->flushes++;
   ctx->scene = silk_scene_begin(&ctx->scenes);
}

void
silk_flush(struct silk_context *ctx, const char *reason)
{
   if (silk_scene_is_empty(ctx->scene))
      ctx->scene->target = (struct silk_target){0};
   else
      submit_scene(ctx, reason);

   if (ctx->open_fence)
      silk_fence_close(ctx->open_fence, &ctx->timeline);
   silk_fence_reference(ctx->base.screen, &ctx->open_fence, NULL);
   silk_foreach_technique (ctx->base.screen, technique, end_scene)
      technique->end_scene(ctx);
   silk_forget_recorded(ctx);
}

void
silk_finish(struct silk_context *ctx, const char *reason)
{
   silk_flush(ctx, reason);
   silk_timeline_wait_idle(&ctx->timeline);
}

bool
silk_needs_whole_passes(const struct silk_context *ctx)
{
   bool needs = silk_debug(SILK_DEBUG_NO_DEFER);
   silk_foreach_technique (ctx->base.screen, technique, needs_whole_passes)
      needs = needs || technique->needs_whole_passes(ctx);
   return needs;
}

bool
silk_finish_geometry(struct silk_context *ctx)
{
   if (silk_jobs_are_all_done(ctx->scene))
      return true;
   silk_scene_begin_part(ctx->scene, SILK_RUN_GEOMETRY);
   return silk_scene_end_part(ctx->scene);
}

bool
silk_finish_area(struct silk_context *ctx, struct silk_rect area)
{
   struct silk_scene *scene = ctx->scene;
   if (!scene->has_work || scene->conditions || scene->target.grid.layers > 1 ||
       silk_needs_whole_passes(ctx) || !silk_scene_make_resumable(scene))
      return false;

   scene->area = area;
   silk_lock_resources();
   const bool can_draw = renew_target(ctx);
   if (can_draw)
      silk_scene_begin_part(scene, SILK_RUN_AREA);
   silk_unlock_resources();
   if (!can_draw || !silk_scene_end_part(scene))
      return false;
   silk_timeline_count(&ctx->timeline, &scene->command);
   scene->target.resolve.wanted = false;
   ctx->resolved_into = NULL;
   return true;
}
