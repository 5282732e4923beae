/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/access.h"

#include "base/log.h"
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

static struct silk_resolver
choose_resolver(enum pipe_format format, bool forced)
{
   const struct util_format_description *desc = util_format_description(format);
   if (util_format_is_depth_or_stencil(format) || util_format_is_pure_integer(format))
      return (struct silk_resolver){.mode = forced ? SILK_RESOLVE_CENTER : SILK_RESOLVE_FIRST};
   if (util_format_is_unorm8(desc) && desc->block.bits == 32 && silk_debug(SILK_DEBUG_FRAGMENTS))
      return (struct silk_resolver){.mode = SILK_RESOLVE_FRAGMENTS};
   if (util_format_is_unorm8(desc) && desc->block.bits == 32 && silk_debug(SILK_DEBUG_VALID))
      return (struct silk_resolver){.mode = SILK_RESOLVE_BLACK};
   return (struct silk_resolver){
      .mode = silk_debug(SILK_DEBUG_EXPANDED)                               ? SILK_RESOLVE_EXPANDED
              : util_format_is_unorm8(desc) && !util_format_is_srgb(format) ? SILK_RESOLVE_BYTES
                                                                            : SILK_RESOLVE_FLOATS,
      .unpack = util_format_unpack_description(format)->unpack_rgba,
      .pack = util_format_pack_description(format)->pack_rgba_float,
      .texel_B = desc->block.bits / 8,
   };
}

static struct silk_resolve
describe_resolve(const struct silk_resource *resource, unsigned attachment, enum pipe_format format,
                 struct silk_linear to)
{
   return (struct silk_resolve){true, attachment,
                                choose_resolver(format, !silk_is_multisample(resource)), to};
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
         target->resolve = describe_resolve(resource, i, format, to);
         ctx->scene.has_work = true;
         silk_flush(ctx);
         return true;
      }
   }
   return false;
}

/* In a pass of its own, under the resource's lock. */
static void
resolve_alone(struct silk_context *ctx, struct silk_resource *resource, enum silk_aspect aspect,
              unsigned layer, enum pipe_format format, struct silk_linear to)
{
   struct silk_msaa_surface *msaa = resource->msaa_surfaces[aspect];
   const struct silk_target target = {
      .grid = {msaa->tiles_x, msaa->tiles_y, 1},
      .pattern = msaa->pattern,
      .depth_format = msaa->depth,
      .attachments = {{.msaa = msaa, .first_layer = layer, .layers = 1, .words = msaa->words}},
      .resolve = describe_resolve(resource, 0, format, to),
   };
   silk_scene_resolve(&ctx->scene, &target);
}

static bool
expand_samples(struct silk_context *ctx, struct silk_resource *resource)
{
   silk_log("expanding a %ux%u multisample texture: an image, or a geometry or tessellation "
            "pipeline, uses it",
            resource->base.width0, resource->base.height0);
   ctx->scene.counters.value[SILK_COUNT_EXPANSIONS]++;
   bool done = resource->data || silk_resource_allocate_linear(resource);
   for (unsigned aspect = 0; done && aspect < SILK_ASPECTS; aspect++) {
      const struct silk_linear images = silk_resource_image(resource, aspect, 0, 0);
      done = !resource->msaa_surfaces[aspect] ||
             silk_msaa_expand(resource->msaa_surfaces[aspect], &images, resource->sample_stride_B);
   }
   return done;
}

/* The first `resolved` layers, counted through the aspects, are done already. */
static void
resolve_layers(struct silk_context *ctx, struct silk_resource *resource, unsigned resolved)
{
   for (unsigned aspect = 0, number = 0; aspect < SILK_ASPECTS; aspect++) {
      const struct silk_msaa_surface *msaa = resource->msaa_surfaces[aspect];
      for (unsigned layer = 0; msaa && layer < msaa->layers; layer++) {
         if (number++ >= resolved)
            resolve_alone(ctx, resource, aspect, layer, resource->resolve_format,
                          silk_resource_image(resource, aspect, resource->stored_level, layer));
      }
   }
}

static bool
renew_linear(struct silk_context *ctx, struct silk_resource *resource, enum silk_access access,
             unsigned resolved)
{
   if (resource->linear_is_stale) {
      resource->was_resolved = true;
      if (!silk_is_multisample(resource))
         resolve_layers(ctx, resource, resolved);
      else if (!expand_samples(ctx, resource))
         return false;
      resource->linear_is_stale = false;
   }

   if (access == SILK_WRITE) {
      resource->msaa_is_stale = true;
      resource->is_blank = false;
      resource->oit_generation = 0;
   }
   return true;
}

bool
silk_renew_level(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                 enum silk_access access)
{
   if (!resource->stored_samples || resource->stored_level == level)
      return renew_linear(ctx, resource, access, 0);
   resource->is_blank &= access != SILK_WRITE;
   return true;
}

static bool
fill_msaa_surfaces(struct silk_resource *resource)
{
   bool done = true;
   for (unsigned aspect = 0; aspect < SILK_ASPECTS; aspect++) {
      struct silk_msaa_surface *msaa = resource->msaa_surfaces[aspect];
      for (unsigned layer = 0; msaa && layer < msaa->layers; layer++) {
         const struct silk_linear image =
            silk_resource_image(resource, aspect, resource->stored_level, layer);
         if (!silk_is_multisample(resource))
            done &= silk_msaa_write(msaa, layer, &image);
         else if (layer == 0)
            done &= silk_msaa_compress(msaa, &image, resource->sample_stride_B);
      }
   }
   return done;
}

static bool
msaa_fits(const struct silk_resource *resource, unsigned level, unsigned samples)
{
   return resource->stored_level == level && resource->stored_samples == samples;
}

bool
silk_renew_msaa_surfaces(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                         unsigned samples, enum silk_access access)
{
   const bool is_blank = resource->is_blank;
   if (!msaa_fits(resource, level, samples) &&
       !(renew_linear(ctx, resource, SILK_WRITE, 0) &&
         silk_resource_allocate_msaa_surfaces(resource, level, samples)))
      return false;
   if (resource->msaa_is_stale && !is_blank && !fill_msaa_surfaces(resource))
      return false;

   resource->msaa_is_stale = false;
   if (access == SILK_WRITE) {
      resource->linear_is_stale = true;
      resource->is_blank = false;
   }
   return true;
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
   const bool renewed = renew_linear(ctx, resource, access, resolved);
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
   const bool fits = msaa_fits(resource, level, samples);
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
      resolve_alone(ctx, resource, aspect, layer, format, to);
   silk_unlock_surfaces(taken);
}

void
silk_write_samples_of(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                      enum silk_aspect aspect, unsigned layer, struct silk_linear from)
{
   wait_for(ctx, resource, SILK_WRITE);
   const uint32_t taken = silk_lock_surfaces(resource->lock);
   resource->oit_generation = 0;
   report(ctx, silk_renew_msaa_surfaces(ctx, resource, level, MAX2(resource->stored_samples, 1),
                                        SILK_WRITE) &&
                  silk_msaa_write(resource->msaa_surfaces[aspect], layer, &from));
   silk_unlock_surfaces(taken);
}
