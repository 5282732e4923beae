/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/target.h"

#include "util/u_framebuffer.h"

#include "base/locks.h"
#include "base/log.h"
#include "gallium/objects/technique.h"
#include "gallium/record/access.h"

/* Clearing an MSAA surface is free, and its tiles are contiguous. So a depth buffer with one sample
 * has MSAA surfaces too, until something reads it. */
static bool
draws_to_msaa_surfaces(const struct silk_resource *resource, unsigned samples)
{
   const struct pipe_resource *base = &resource->base;
   return samples > 1 || silk_is_multisample(resource) ||
          (silk_depth_stencil_layout(base->format) && !resource->was_resolved &&
           !base->last_level && util_num_layers(base, 0) == 1 && silk_settings()->samples <= 1 &&
           !silk_debug(SILK_DEBUG_NO_COMPRESS));
}

static bool
access_surface(struct silk_context *ctx, const struct pipe_surface *surface,
               const struct silk_pattern *pattern)
{
   if (!surface)
      return true;

   const unsigned samples = pattern->count;
   struct silk_resource *resource = silk_resource(surface->texture);
   if (!draws_to_msaa_surfaces(resource, samples))
      return silk_access_level(ctx, resource, surface->u.tex.level, SILK_WRITE);
   if (silk_is_multisample(resource) && resource->base.nr_samples != samples) {
      silk_warn("nothing is drawn: the attachments have %u and %u samples", samples,
                resource->base.nr_samples);
      return false;
   }

   return silk_access_msaa_surfaces(ctx, resource, surface->u.tex.level, pattern, SILK_WRITE);
}

/* Whether the stencil stays blank is known only as the scene is submitted. */
static bool
access_depth_stencil(struct silk_context *ctx, const struct pipe_surface *surface,
                     const struct silk_pattern *pattern)
{
   if (!surface)
      return true;
   struct silk_resource *resource = silk_resource(surface->texture);
   silk_lock_resources();
   const bool was_blank = resource->has_blank_stencil,
              is_ready = access_surface(ctx, surface, pattern);
   resource->has_blank_stencil = was_blank;
   silk_unlock_resources();
   return is_ready;
}

/* Its storage is found again, and held, when the scene is submitted. */
static struct silk_attachment
attach(const struct pipe_surface *surface, enum silk_aspect aspect, unsigned samples)
{
   struct silk_resource *resource = surface ? silk_resource(surface->texture) : NULL;
   const unsigned words =
      resource ? silk_field_words(silk_aspect_field(resource->base.format, aspect)) : 0;
   if (!words)
      return (struct silk_attachment){0};

   struct silk_attachment attachment = {
      .first_layer = surface->u.tex.first_layer,
      .layers = surface->u.tex.last_layer - surface->u.tex.first_layer + 1,
      .words = words,
   };
   silk_lock_resources();
   if (draws_to_msaa_surfaces(resource, samples) && resource->msaa_surfaces[aspect]) {
      attachment.msaa = resource->msaa_surfaces[aspect];
      resource->resolve_format = surface->format;
   } else {
      attachment.linear =
         silk_resource_image(resource, aspect, surface->u.tex.level, attachment.first_layer).texels;
   }
   silk_unlock_resources();
   return attachment;
}

static void
note_samples(struct silk_context *ctx)
{
   const struct silk_pattern *pattern = ctx->scene->target.pattern;
   ctx->frame_samples = MAX2(ctx->frame_samples, pattern->count * pattern->sample_passes);
}

bool
silk_begin_target(struct silk_context *ctx, unsigned cleared)
{
   ctx->small_reads = 0;
   ctx->frame_has_draws |= !cleared;
   if (ctx->has_target) {
      note_samples(ctx);
      return true;
   }

   const struct pipe_framebuffer_state *framebuffer = &ctx->framebuffer;
   unsigned unasked = 0;
   silk_foreach_technique (ctx->base.screen, technique, choose_samples)
      unasked = unasked ? unasked : technique->choose_samples(ctx, cleared);
   const unsigned samples = unasked ? unasked : util_framebuffer_get_num_samples(framebuffer);
   const struct silk_pattern *pattern =
      unasked ? silk_pattern_centered(samples) : silk_pattern_default(samples);
   if (!pattern) {
      silk_report_no_memory(ctx);
      return false;
   }
   bool ready = access_depth_stencil(ctx, framebuffer->zsbuf, pattern);
   for (unsigned i = 0; i < framebuffer->nr_cbufs; i++)
      ready &= access_surface(ctx, framebuffer->cbufs[i], pattern);
   if (!ready)
      return false;

   const struct silk_depth_stencil_layout *layout =
      framebuffer->zsbuf ? silk_depth_stencil_layout(framebuffer->zsbuf->texture->format) : NULL;
   struct silk_target *target = &ctx->scene->target;
   *target = (struct silk_target){
      .grid = {DIV_ROUND_UP(framebuffer->width, SILK_TILE_SIZE),
               DIV_ROUND_UP(framebuffer->height, SILK_TILE_SIZE),
               MAX2(util_framebuffer_get_num_layers(framebuffer), 1)},
      .pattern = pattern,
      .hides_samples = unasked,
      .depth_format = layout && layout->depth.size_B ? layout->depth_format
                                                     : (struct silk_depth_format){1, true},
   };
   for (unsigned i = 0; i < framebuffer->nr_cbufs; i++)
      target->attachments[i] = attach(framebuffer->cbufs[i], SILK_ASPECT_MAIN, samples);
   target->attachments[SILK_DEPTH] = attach(framebuffer->zsbuf, SILK_ASPECT_MAIN, samples);
   target->attachments[SILK_STENCIL] = attach(framebuffer->zsbuf, SILK_ASPECT_STENCIL, samples);

   note_samples(ctx);
   ctx->has_target = true;
   return true;
}
