/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/access.h"

#include "gallium/record/flush.h"
#include "surface/transfer.h"

static bool
scene_draws(const struct silk_context *ctx, const struct silk_resource *resource)
{
   const struct pipe_framebuffer_state *framebuffer = &ctx->framebuffer;
   if (!ctx->has_target)
      return false;
   for (unsigned i = 0; i < framebuffer->nr_cbufs; i++) {
      if (framebuffer->cbufs[i] && framebuffer->cbufs[i]->texture == &resource->base)
         return true;
   }
   return framebuffer->zsbuf && framebuffer->zsbuf->texture == &resource->base;
}

static void
wait_for(struct silk_context *ctx, const struct silk_resource *resource, enum silk_access access)
{
   if (scene_draws(ctx, resource) ||
       (access == SILK_WRITE && silk_scene_reads(&ctx->scene, &resource->base)))
      silk_flush(ctx);
}

/* Runs the recorded scene with the resolve as its last step, if it draws all that is wanted. */
static bool
resolve_with_scene(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                   enum silk_aspect aspect, unsigned layer, enum pipe_format format,
                   struct silk_linear to)
{
   const struct pipe_framebuffer_state *framebuffer = &ctx->framebuffer;
   struct silk_target *target = &ctx->scene.target;
   if (!ctx->has_target || silk_debug(SILK_DEBUG_NO_FUSE) ||
       to.bounds.x1 > (int)target->grid.tiles_x * SILK_TILE_SIZE ||
       to.bounds.y1 > (int)target->grid.tiles_y * SILK_TILE_SIZE)
      return false;

   for (unsigned i = 0; i <= SILK_STENCIL; i++) {
      const struct pipe_surface *surface =
         i < SILK_DEPTH ? framebuffer->cbufs[i] : framebuffer->zsbuf;
      if (target->attachments[i].msaa && surface->texture == &resource->base &&
          surface->u.tex.level == level && surface->u.tex.first_layer == layer &&
          (i == SILK_STENCIL) == (aspect == SILK_ASPECT_STENCIL)) {
         target->resolve = silk_describe_resolve(resource, i, format, to);
         ctx->scene.has_work = true;
         silk_flush(ctx);
         return true;
      }
   }
   return false;
}

static bool
report(struct silk_context *ctx, bool succeeded)
{
   if (!succeeded)
      silk_report_no_memory(ctx);
   return succeeded;
}

/* Runs the scene if it must come first. Returns how many layers it resolved: 0 or 1. */
static unsigned
finish_before_resolve(struct silk_context *ctx, struct silk_resource *resource)
{
   /* A resolve may join the scene, but not while the scene samples what it overwrites. */
   if (!silk_is_multisample(resource) && !silk_scene_reads(&ctx->scene, &resource->base)) {
      const enum silk_aspect first =
         resource->msaa_surfaces[SILK_ASPECT_MAIN] ? SILK_ASPECT_MAIN : SILK_ASPECT_STENCIL;
      const unsigned level = resource->stored_level;
      if (resolve_with_scene(ctx, resource, level, first, 0, resource->resolve_format,
                             silk_resource_image(resource, first, level, 0)))
         return 1;
   }
   silk_flush(ctx);
   return 0;
}

bool
silk_access_linear(struct silk_context *ctx, struct silk_resource *resource,
                   enum silk_access access)
{
   const bool resolves = resource->linear_is_stale;
   if (!resolves)
      wait_for(ctx, resource, access);
   if (!resource->lock || (access == SILK_READ && !resource->linear_is_stale))
      return true;

   const uint32_t taken =
      silk_lock_surfaces(resource->lock | (resolves ? ctx->scene.surface_locks : 0));
   const unsigned resolved = resolves ? finish_before_resolve(ctx, resource) : 0;
   const bool renewed = silk_renew_linear(ctx, resource, access, resolved);
   silk_unlock_surfaces(taken);
   return report(ctx, renewed);
}

bool
silk_access_level(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                  enum silk_access access)
{
   if (!resource->stored_samples || resource->stored_level == level)
      return silk_access_linear(ctx, resource, access);

   wait_for(ctx, resource, access);
   const uint32_t taken = silk_lock_surfaces(resource->lock);
   const bool renewed = silk_renew_level(ctx, resource, level, access);
   silk_unlock_surfaces(taken);
   return report(ctx, renewed);
}

bool
silk_access_msaa_surfaces(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                          unsigned samples, enum silk_access access)
{
   const bool fits = silk_msaa_fits(resource, level, samples);
   if (!fits && !silk_access_linear(ctx, resource, SILK_READ))
      return false;
   wait_for(ctx, resource, fits ? access : SILK_WRITE);

   const uint32_t taken = silk_lock_surfaces(resource->lock);
   const bool renewed = silk_renew_msaa_surfaces(ctx, resource, level, samples, access);
   silk_unlock_surfaces(taken);
   return report(ctx, renewed);
}

void
silk_resolve(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
             enum silk_aspect aspect, unsigned layer, enum pipe_format format,
             struct silk_linear to)
{
   if (resolve_with_scene(ctx, resource, level, aspect, layer, format, to))
      return;

   silk_flush(ctx);
   const uint32_t taken = silk_lock_surfaces(resource->lock);
   if (report(ctx, silk_renew_msaa_surfaces(ctx, resource, level, MAX2(resource->stored_samples, 1),
                                            SILK_READ)))
      silk_resolve_alone(ctx, resource, aspect, layer, format, to);
   silk_unlock_surfaces(taken);
}

void
silk_write_samples_of(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                      enum silk_aspect aspect, unsigned layer, struct silk_linear from)
{
   wait_for(ctx, resource, SILK_WRITE);
   const uint32_t taken = silk_lock_surfaces(resource->lock);
   resource->content_tag = 0;
   report(ctx, silk_renew_msaa_surfaces(ctx, resource, level, MAX2(resource->stored_samples, 1),
                                        SILK_WRITE) &&
                  silk_msaa_write(resource->msaa_surfaces[aspect], layer, &from));
   silk_unlock_surfaces(taken);
}
