/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/resource/renew.h"

#include "base/log.h"
#include "scene/render.h"
#include "surface/transfer.h"

static struct silk_resolver
choose_resolver(enum pipe_format format, bool hides_samples)
{
   const struct util_format_description *desc = util_format_description(format);
   if (util_format_is_depth_or_stencil(format) || util_format_is_pure_integer(format))
      return (struct silk_resolver){.mode =
                                       hides_samples ? SILK_RESOLVE_CENTER : SILK_RESOLVE_FIRST};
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

struct silk_resolve
silk_describe_resolve(const struct silk_resource *resource, unsigned attachment,
                      enum pipe_format format, struct silk_linear to)
{
   return (struct silk_resolve){true, attachment,
                                choose_resolver(format, !silk_is_multisample(resource)), to};
}

void
silk_resolve_alone(struct silk_context *ctx, struct silk_resource *resource,
                   enum silk_aspect aspect, unsigned layer, enum pipe_format format,
                   struct silk_linear to)
{
   struct silk_msaa_surface *msaa = resource->msaa_surfaces[aspect];
   const struct silk_target target = {
      .grid = {msaa->tiles_x, msaa->tiles_y, 1},
      .pattern = msaa->pattern,
      .depth_format = msaa->depth,
      .attachments = {{.msaa = msaa, .first_layer = layer, .layers = 1, .words = msaa->words}},
      .resolve = silk_describe_resolve(resource, 0, format, to),
   };
   silk_scene_resolve(&ctx->scene, &target);
}

static bool
expand_samples(struct silk_context *ctx, struct silk_resource *resource)
{
   silk_log("expanding a %ux%u multisample texture: an image uses it", resource->base.width0,
            resource->base.height0);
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
            silk_resolve_alone(ctx, resource, aspect, layer, resource->resolve_format,
                               silk_resource_image(resource, aspect, resource->stored_level,
                                                   layer));
      }
   }
}

bool
silk_renew_linear(struct silk_context *ctx, struct silk_resource *resource, enum silk_access access,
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
      resource->content_tag = 0;
   }
   return true;
}

bool
silk_renew_level(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                 enum silk_access access)
{
   if (!resource->stored_samples || resource->stored_level == level)
      return silk_renew_linear(ctx, resource, access, 0);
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

bool
silk_renew_msaa_surfaces(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                         unsigned samples, enum silk_access access)
{
   const bool is_blank = resource->is_blank;
   if (!silk_msaa_fits(resource, level, samples) &&
       !(silk_renew_linear(ctx, resource, SILK_WRITE, 0) &&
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
