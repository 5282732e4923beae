/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/access.h"

#include "base/locks.h"
#include "gallium/objects/technique.h"
#include "gallium/record/flush.h"

/* A program that goes on reading pixels one by one is better served by drawing them all. */
#define MAX_SMALL_READS 64

bool
silk_scene_draws(const struct silk_context *ctx, const struct silk_resource *resource)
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

static bool
scene_reads(const struct silk_context *ctx, const struct silk_resource *resource)
{
   const struct silk_command *scene = &ctx->scene->command;
   silk_lock_resources();
   bool reads = silk_find_use(scene, resource->linear);
   for (unsigned aspect = 0; aspect < SILK_ASPECTS; aspect++)
      reads |= silk_find_use(scene, silk_msaa_storage(resource->msaa_surfaces[aspect])) != NULL;
   silk_unlock_resources();
   return reads;
}

static void
end_conflict(struct silk_context *ctx, const struct silk_resource *resource,
             enum silk_access access)
{
   if (silk_scene_draws(ctx, resource))
      silk_flush(ctx,
                 access == SILK_WRITE ? "its target is written another way" : "its target is read");
   else if (access == SILK_WRITE && scene_reads(ctx, resource))
      silk_flush(ctx, "something that it reads is written");
}

void
silk_prepare_read(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                  const struct silk_rect *area)
{
   silk_foreach_technique (ctx->base.screen, technique, prepare_read)
      technique->prepare_read(resource, level, area);
}

uint8_t *
silk_use_linear(struct silk_context *ctx, struct silk_resource *resource, unsigned flags,
                struct silk_extent extent)
{
   /* Once the scene holds a storage, no other context can free it. */
   struct silk_storage *linear = resource->linear;
   const bool needs_lock = (flags & SILK_USE_WRITE) || !silk_find_use(&ctx->scene->command, linear);
   if (needs_lock) {
      silk_lock_resources();
      linear = resource->linear;
   }
   silk_scene_use(ctx->scene, linear, flags, extent);
   uint8_t *data = linear ? linear->data : NULL;
   if ((flags & SILK_USE_WRITE) && resource->base.target == PIPE_BUFFER)
      silk_note_write(ctx, resource, 0, extent);
   if (needs_lock)
      silk_unlock_resources();
   return data;
}

/* The attachment whose first layer is that image; SILK_ATTACHMENTS if there is none. */
static unsigned
find_attachment(const struct silk_context *ctx, const struct silk_resource *resource,
                unsigned level, enum silk_aspect aspect, unsigned layer, struct silk_rect area)
{
   const struct silk_target *target = &ctx->scene->target;
   if (!ctx->has_target || area.x1 > (int)target->grid.tiles_x * SILK_TILE_SIZE ||
       area.y1 > (int)target->grid.tiles_y * SILK_TILE_SIZE)
      return SILK_ATTACHMENTS;
   for (unsigned i = 0; i <= SILK_STENCIL; i++) {
      const struct pipe_surface *surface =
         i < SILK_DEPTH ? ctx->framebuffer.cbufs[i] : ctx->framebuffer.zsbuf;
      if (target->attachments[i].layers && surface->texture == &resource->base &&
          surface->u.tex.level == level && surface->u.tex.first_layer == layer &&
          (i == SILK_STENCIL) == (aspect == SILK_ASPECT_STENCIL))
         return i;
   }
   return SILK_ATTACHMENTS;
}

bool
silk_is_small_read(const struct silk_context *ctx, const struct silk_resource *resource,
                   unsigned level, struct silk_rect area)
{
   const struct silk_grid grid = {
      DIV_ROUND_UP(u_minify(resource->base.width0, level), SILK_TILE_SIZE),
      DIV_ROUND_UP(u_minify(resource->base.height0, level), SILK_TILE_SIZE), 1};
   return ctx->small_reads < MAX_SMALL_READS && silk_is_small_area(area, grid);
}

bool
silk_draw_pixels_now(struct silk_context *ctx, const struct silk_resource *resource, unsigned level,
                     unsigned layer, struct silk_rect area)
{
   const unsigned index = find_attachment(ctx, resource, level, SILK_ASPECT_MAIN, layer, area);
   return index != SILK_ATTACHMENTS && !ctx->scene->target.attachments[index].msaa &&
          silk_finish_area(ctx, area);
}

/* Makes the resolve the last step of the recorded scene, if that draws all that is wanted. */
static bool
add_resolve(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
            enum silk_aspect aspect, unsigned layer, enum pipe_format format, struct silk_image to)
{
   const unsigned index = find_attachment(ctx, resource, level, aspect, layer, to.texels.bounds);
   struct silk_target *target = &ctx->scene->target;
   if (index == SILK_ATTACHMENTS || !target->attachments[index].msaa ||
       silk_debug(SILK_DEBUG_NO_FUSE) ||
       !silk_command_use(&ctx->scene->command, to.storage, 0, SILK_WHOLE_EXTENT))
      return false;
   target->resolve = silk_describe_resolve(resource, index, format, to.texels);
   ctx->resolved_into = to.storage;
   ctx->scene->has_work = true;
   return true;
}

static bool
report(struct silk_context *ctx, bool succeeded)
{
   if (!succeeded)
      silk_report_no_memory(ctx);
   return succeeded;
}

/* Under the lock: submits the scene if it must come first. Returns how many layers it resolves: 0
 * or 1. */
static unsigned
flush_before_resolve(struct silk_context *ctx, struct silk_resource *resource)
{
   /* A resolve may join the scene, but not while the scene samples what it overwrites. */
   const enum silk_aspect first =
      resource->msaa_surfaces[SILK_ASPECT_MAIN] ? SILK_ASPECT_MAIN : SILK_ASPECT_STENCIL;
   const unsigned level = resource->stored_level;
   const bool joins = !silk_is_multisample(resource) &&
                      !silk_find_use(&ctx->scene->command, resource->linear) &&
                      add_resolve(ctx, resource, level, first, 0, resource->resolve_format,
                                  silk_resource_image(resource, first, level, 0));
   if (silk_scene_draws(ctx, resource) || silk_find_use(&ctx->scene->command, resource->linear))
      silk_flush(ctx, "its target is read");
   return joins;
}

bool
silk_access_linear(struct silk_context *ctx, struct silk_resource *resource,
                   enum silk_access access)
{
   if (access == SILK_READ && !resource->linear_is_stale) {
      end_conflict(ctx, resource, access);
      if (!resource->linear_is_stale)
         return true;
   }

   silk_lock_resources();
   const unsigned resolved = resource->linear_is_stale ? flush_before_resolve(ctx, resource) : 0;
   end_conflict(ctx, resource, access);
   const bool renewed = silk_renew_linear(ctx, resource, access, resolved);
   silk_unlock_resources();
   return report(ctx, renewed);
}

bool
silk_access_level(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                  enum silk_access access)
{
   if (!resource->stored_samples || resource->stored_level == level)
      return silk_access_linear(ctx, resource, access);

   end_conflict(ctx, resource, access);
   silk_lock_resources();
   const bool renewed = silk_renew_level(ctx, resource, level, access);
   silk_unlock_resources();
   return report(ctx, renewed);
}

bool
silk_access_msaa_surfaces(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                          const struct silk_pattern *pattern, enum silk_access access)
{
   const bool fits = silk_msaa_fits(resource, level, pattern);
   if (!fits && !silk_access_linear(ctx, resource, SILK_READ))
      return false;
   end_conflict(ctx, resource, fits && !resource->msaa_is_stale ? access : SILK_WRITE);

   silk_lock_resources();
   const bool renewed = silk_renew_msaa_surfaces(ctx, resource, level, pattern, access);
   silk_unlock_resources();
   return report(ctx, renewed);
}

void
silk_resolve(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
             enum silk_aspect aspect, unsigned layer, enum pipe_format format, struct silk_image to)
{
   const bool is_small = silk_is_small_read(ctx, resource, level, to.texels.bounds);
   if (add_resolve(ctx, resource, level, aspect, layer, format, to)) {
      if (!is_small || !silk_finish_area(ctx, to.texels.bounds))
         silk_flush(ctx, "its target is resolved");
      return;
   }

   end_conflict(ctx, resource, SILK_READ);
   silk_lock_resources();
   if (report(ctx, silk_renew_msaa_surfaces(ctx, resource, level, silk_stored_pattern(resource),
                                            SILK_READ)))
      silk_resolve_alone(ctx, resource, aspect, layer, format, to);
   silk_unlock_resources();
}

void
silk_write_samples_of(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                      enum silk_aspect aspect, unsigned layer, struct silk_image from)
{
   end_conflict(ctx, resource, SILK_WRITE);
   silk_lock_resources();
   resource->content_tag = 0;
   if (report(ctx, silk_renew_msaa_surfaces(ctx, resource, level, silk_stored_pattern(resource),
                                            SILK_WRITE)))
      silk_write_layer(ctx, resource->msaa_surfaces[aspect], layer, from);
   silk_unlock_resources();
}
