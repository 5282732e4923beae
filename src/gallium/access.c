/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/access.h"

#include "base/log.h"
#include "samples/transfer.h"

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
choose_resolver(enum pipe_format format, bool hidden)
{
   const struct util_format_description *desc = util_format_description(format);
   if (util_format_is_depth_or_stencil(format) || util_format_is_pure_integer(format))
      return (struct silk_resolver){.mode = hidden ? SILK_RESOLVE_CENTER : SILK_RESOLVE_FIRST};
   if (util_format_is_unorm8(desc) && desc->block.bits == 32 && silk_debug(SILK_DEBUG_FRAGMENTS))
      return (struct silk_resolver){.mode = SILK_RESOLVE_FRAGMENTS};
   if (util_format_is_unorm8(desc) && desc->block.bits == 32 && silk_debug(SILK_DEBUG_VALID))
      return (struct silk_resolver){.mode = SILK_RESOLVE_BLACK};
   return (struct silk_resolver){
      .mode = silk_debug(SILK_DEBUG_IMPORTANCE)                             ? SILK_RESOLVE_SPILLS
              : util_format_is_unorm8(desc) && !util_format_is_srgb(format) ? SILK_RESOLVE_BYTES
                                                                            : SILK_RESOLVE_FLOATS,
      .unpack = util_format_unpack_description(format)->unpack_rgba,
      .pack = util_format_pack_description(format)->pack_rgba_float,
      .texel_B = desc->block.bits / 8,
   };
}

/* The attachment through which the recorded scene draws all of `area` in a layer, or -1. */
static int
find_attachment(const struct silk_context *ctx, const struct silk_store *store, unsigned layer,
                struct silk_rect area)
{
   const struct silk_target *target = &ctx->scene.target;
   if (!ctx->has_target || silk_debug(SILK_DEBUG_NO_FUSE) ||
       area.x1 > (int)target->grid.tiles_x * SILK_TILE_SIZE ||
       area.y1 > (int)target->grid.tiles_y * SILK_TILE_SIZE)
      return -1;
   for (int i = 0; i < SILK_ATTACHMENTS; i++) {
      if (target->attachments[i].store == store && target->attachments[i].first_layer == layer)
         return i;
   }
   return -1;
}

void
silk_resolve(struct silk_context *ctx, struct silk_resource *resource, enum silk_aspect aspect,
             unsigned layer, enum pipe_format format, struct silk_linear to)
{
   struct silk_store *store = resource->stores[aspect];
   struct silk_target *target = &ctx->scene.target;
   int attachment = find_attachment(ctx, store, layer, to.bounds);

   if (attachment < 0) {
      silk_flush(ctx);
      if (!silk_access_stores(ctx, resource, resource->stored_level, resource->stored_samples,
                              SILK_READ))
         return;
      attachment = 0;
      *target = (struct silk_target){
         .grid = {store->tiles_x, store->tiles_y, 1},
         .pattern = store->pattern,
         .depth_format = store->depth,
         .attachments =
            {{.store = store, .first_layer = layer, .layers = 1, .words = store->words}},
      };
   }
   target->resolve =
      (struct silk_resolve){true, attachment,
                            choose_resolver(format, !silk_is_multisample(resource)), to};
   ctx->scene.has_work = true;
   ctx->scene.store_locks |= resource->lock;
   silk_flush(ctx);
}

static bool
update_linear(struct silk_context *ctx, struct silk_resource *resource)
{
   const bool expands = silk_is_multisample(resource);
   if (expands) {
      silk_log("expanding a %ux%u multisample texture: an image, or a geometry or tessellation "
               "pipeline, uses it",
               resource->base.width0, resource->base.height0);
      silk_flush(ctx);
      ctx->scene.counters.value[SILK_COUNT_EXPANSIONS]++;
      if (!resource->data && !silk_resource_allocate_linear(resource))
         return false;
   }

   bool done = true;
   for (unsigned aspect = 0; aspect < SILK_ASPECTS; aspect++) {
      const struct silk_store *store = resource->stores[aspect];
      for (unsigned layer = 0; store && layer < (expands ? 1 : store->layers); layer++) {
         const struct silk_linear image =
            silk_resource_image(resource, aspect, resource->stored_level, layer);
         if (expands) {
            silk_lock_stores(resource->lock);
            done &= silk_store_expand(store, &image, resource->sample_stride_B);
            silk_unlock_stores(resource->lock);
         } else {
            silk_resolve(ctx, resource, aspect, layer, resource->resolve_format, image);
         }
      }
   }
   return done;
}

bool
silk_access_linear(struct silk_context *ctx, struct silk_resource *resource,
                   enum silk_access access)
{
   /* A resolve may join the scene, but not while the scene samples what it overwrites. */
   if (resource->linear_is_stale) {
      if (silk_scene_reads(&ctx->scene, &resource->base))
         silk_flush(ctx);
      pthread_mutex_lock(&resource->gate);
      if (resource->linear_is_stale) {
         resource->was_resolved = true;
         resource->linear_is_stale = !update_linear(ctx, resource);
      }
      pthread_mutex_unlock(&resource->gate);
      if (resource->linear_is_stale) {
         silk_report_no_memory(ctx);
         return false;
      }
   }
   wait_for(ctx, resource, access);
   if (access == SILK_WRITE && resource->base.target != PIPE_BUFFER) {
      resource->stores_are_stale = true;
      resource->is_blank = false;
      resource->picture = 0;
   }
   return true;
}

bool
silk_access_level(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                  enum silk_access access)
{
   if (!resource->stored_samples || resource->stored_level == level)
      return silk_access_linear(ctx, resource, access);
   wait_for(ctx, resource, access);
   resource->is_blank &= access != SILK_WRITE;
   return true;
}

static bool
update_stores(struct silk_resource *resource)
{
   bool done = true;
   for (unsigned aspect = 0; aspect < SILK_ASPECTS; aspect++) {
      struct silk_store *store = resource->stores[aspect];
      for (unsigned layer = 0; store && layer < store->layers; layer++) {
         const struct silk_linear image =
            silk_resource_image(resource, aspect, resource->stored_level, layer);
         if (!silk_is_multisample(resource))
            done &= silk_store_write(store, layer, &image);
         else if (layer == 0)
            done &= silk_store_compress(store, &image, resource->sample_stride_B);
      }
   }
   return done;
}

bool
silk_access_stores(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                   unsigned samples, enum silk_access access)
{
   const bool fits = resource->stored_level == level && resource->stored_samples == samples;
   const bool is_blank = resource->is_blank;
   if (!fits && !silk_access_linear(ctx, resource, SILK_WRITE))
      return false;
   wait_for(ctx, resource, access);

   if (resource->stores_are_stale) {
      silk_lock_stores(resource->lock);
      if (resource->stores_are_stale)
         resource->stores_are_stale =
            !(fits || silk_resource_allocate_stores(resource, level, samples)) ||
            !(is_blank || update_stores(resource));
      silk_unlock_stores(resource->lock);
      if (resource->stores_are_stale) {
         silk_report_no_memory(ctx);
         return false;
      }
   }
   if (access == SILK_WRITE) {
      resource->linear_is_stale = true;
      resource->is_blank = false;
   }
   return true;
}

void
silk_write_samples_of(struct silk_context *ctx, struct silk_resource *resource,
                      enum silk_aspect aspect, unsigned layer, struct silk_linear from)
{
   if (!silk_access_stores(ctx, resource, resource->stored_level, resource->stored_samples,
                           SILK_WRITE))
      return;
   silk_lock_stores(resource->lock);
   resource->picture = 0;
   const bool written = silk_store_write(resource->stores[aspect], layer, &from);
   silk_unlock_stores(resource->lock);
   if (!written)
      silk_report_no_memory(ctx);
}
