/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/resource/renew.h"

#include "base/locks.h"
#include "base/log.h"
#include "scene/render.h"

static struct silk_resolver
choose_resolver(enum pipe_format format, bool hides_samples, bool wants_centers)
{
   const struct util_format_description *desc = util_format_description(format);
   if (util_format_is_depth_or_stencil(format) || util_format_is_pure_integer(format) ||
       wants_centers)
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
                                choose_resolver(format, !silk_is_multisample(resource),
                                                resource->resolves_centers),
                                to};
}

void
silk_choose_resolve(struct silk_resource *resource, bool centers)
{
   if (resource->resolves_centers == centers)
      return;
   silk_lock_resources();
   resource->resolves_centers = centers;
   if (resource->stored_samples > 1 && !resource->msaa_is_stale)
      resource->linear_is_stale = true;
   silk_unlock_resources();
}

void
silk_resolve_alone(struct silk_context *ctx, struct silk_resource *resource,
                   enum silk_aspect aspect, unsigned layer, enum pipe_format format,
                   struct silk_image to)
{
   struct silk_msaa_surface *msaa = resource->msaa_surfaces[aspect];
   const struct silk_target target = {
      .grid = {msaa->tiles_x, msaa->tiles_y, 1},
      .pattern = msaa->pattern,
      .depth_format = msaa->depth,
      .attachments = {{.msaa = msaa, .first_layer = layer, .layers = 1, .words = msaa->words}},
      .resolve = silk_describe_resolve(resource, 0, format, to.texels),
   };
   silk_submit_resolve(&ctx->timeline, &target, to.storage);
}

void
silk_write_layer(struct silk_context *ctx, struct silk_msaa_surface *msaa, unsigned layer,
                 struct silk_image from)
{
   const struct silk_tile_transfer transfer = {
      SILK_WRITE_PIXELS, msaa, from.texels.bounds, layer, 1, .image = from.texels};
   silk_submit_tile_transfer(&ctx->timeline, &transfer, from.storage);
}

/* Between a multisample resource's two forms. */
static void
transfer_samples(struct silk_context *ctx, struct silk_resource *resource,
                 enum silk_transfer_kind kind)
{
   for (unsigned aspect = 0; aspect < SILK_ASPECTS; aspect++) {
      struct silk_msaa_surface *msaa = resource->msaa_surfaces[aspect];
      const struct silk_image images = silk_resource_image(resource, aspect, 0, 0);
      if (msaa)
         silk_submit_tile_transfer(&ctx->timeline,
                                   &(struct silk_tile_transfer){kind, msaa, images.texels.bounds, 0,
                                                                msaa->layers,
                                                                .image = images.texels,
                                                                .sample_stride_B =
                                                                   resource->sample_stride_B},
                                   images.storage);
   }
}

static bool
expand_samples(struct silk_context *ctx, struct silk_resource *resource)
{
   silk_log("expanding a %ux%u multisample texture: an image uses it", resource->base.width0,
            resource->base.height0);
   ctx->scene->counters.value[SILK_COUNT_EXPANSIONS]++;
   if (!resource->linear && !silk_resource_allocate_linear(resource))
      return false;
   transfer_samples(ctx, resource, SILK_EXPAND_SAMPLES);
   return true;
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
      resource->is_blank = resource->has_blank_stencil = false;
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
   resource->has_blank_stencil &= access != SILK_WRITE;
   return true;
}

static void
fill_msaa_surfaces(struct silk_context *ctx, struct silk_resource *resource)
{
   if (silk_is_multisample(resource)) {
      transfer_samples(ctx, resource, SILK_COMPRESS_SAMPLES);
      return;
   }
   for (unsigned aspect = 0; aspect < SILK_ASPECTS; aspect++) {
      struct silk_msaa_surface *msaa = resource->msaa_surfaces[aspect];
      for (unsigned layer = 0; msaa && layer < msaa->layers; layer++)
         silk_write_layer(ctx, msaa, layer,
                          silk_resource_image(resource, aspect, resource->stored_level, layer));
   }
}

bool
silk_renew_msaa_surfaces(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                         const struct silk_pattern *pattern, enum silk_access access)
{
   const bool is_blank = resource->is_blank;
   if (!silk_msaa_fits(resource, level, pattern) &&
       !(silk_renew_linear(ctx, resource, SILK_WRITE, 0) &&
         silk_resource_allocate_msaa_surfaces(resource, level, pattern)))
      return false;
   if (resource->msaa_is_stale && !is_blank)
      fill_msaa_surfaces(ctx, resource);

   resource->msaa_is_stale = false;
   if (access == SILK_WRITE) {
      resource->linear_is_stale = true;
      resource->is_blank = resource->has_blank_stencil = false;
   }
   return true;
}

void
silk_note_new_storage(struct silk_context *ctx, const struct silk_resource *resource, bool has_old)
{
   const uint64_t before =
      __atomic_fetch_add(&silk_screen(ctx->base.screen)->renames, 1, __ATOMIC_RELAXED);
   ctx->seen_renames += ctx->seen_renames == before;
   if (has_old)
      silk_forget_bindings(ctx, resource->base.target != PIPE_BUFFER || resource->is_viewed ||
                                   resource->changes_unseen);
}

void
silk_note_write(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                struct silk_extent extent)
{
   resource->is_blank = resource->has_blank_stencil = false;
   if (resource->base.target == PIPE_BUFFER) {
      extent.end_B = MIN2(extent.end_B, resource->base.width0);
      if (extent.first_B < extent.end_B)
         resource->valid = silk_extent_join(resource->valid, extent);
      __atomic_store_n(&resource->version, silk_new_version(), __ATOMIC_RELAXED);
      return;
   }
   if (!resource->stored_samples)
      resource->content_tag = 0;
   if (resource->decoded_levels >> level & 1)
      silk_note_new_storage(ctx, resource, true);
   resource->decoded_levels &= ~(1u << level);
}
