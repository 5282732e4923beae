/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/pipeline.h"

#include "base/log.h"
#include "gallium/descriptors.h"
#include "gallium/forced_samples.h"
#include "gallium/screen_door.h"
#include "gallium/target.h"

static struct silk_attribute
describe_attribute(const struct pipe_vertex_element *element,
                   const struct pipe_vertex_buffer *buffer)
{
   const enum pipe_format format = element->src_format;
   const struct util_format_description *desc = util_format_description(format);
   struct silk_attribute attribute = {
      .stride_B = element->src_stride,
      .divisor = element->instance_divisor,
      .words = desc->nr_channels,
      .one = util_format_is_pure_integer(format) ? 1 : fui(1),
   };
   if (desc->channel[0].size != 32 ||
       !(desc->channel[0].pure_integer || desc->channel[0].type == UTIL_FORMAT_TYPE_FLOAT)) {
      attribute.convert = util_format_unpack_description(format)->unpack_rgba;
      attribute.words = 4;
   }

   struct silk_resource *resource = silk_resource(buffer->buffer.resource);

   /* The sum wraps: an upload of user vertices may start before its buffer. */
   const int64_t offset_B = (int32_t)(buffer->buffer_offset + element->src_offset);
   const int64_t room_B = resource ? resource->base.width0 - offset_B - desc->block.bits / 8 : -1;
   if (room_B >= 0 && (offset_B >= 0 || attribute.stride_B)) {
      attribute.first = offset_B < 0 ? DIV_ROUND_UP(-offset_B, attribute.stride_B) : 0;
      attribute.data = resource->data + offset_B + (int64_t)attribute.first * attribute.stride_B;
      attribute.count =
         attribute.stride_B ? room_B / attribute.stride_B + 1 - attribute.first : UINT32_MAX;
   }
   return attribute;
}

static void
record_attributes(struct silk_context *ctx)
{
   const struct silk_shader_info *info = &ctx->stages[PIPE_SHADER_VERTEX].state->shader->info;
   const struct silk_vertex_elements *elements = ctx->vertex_elements;
   struct silk_attribute attributes[SILK_MAX_ATTRIBUTES];
   unsigned count = 0;

   for (unsigned i = 0; i < SILK_MAX_ATTRIBUTES; i++) {
      if (!info->attribute_components[i])
         continue;
      struct silk_attribute *attribute = &attributes[count++];
      *attribute = (struct silk_attribute){0};
      if (elements && i < elements->count) {
         const struct pipe_vertex_buffer *buffer =
            &ctx->vertex_buffers[elements->elements[i].vertex_buffer_index];
         *attribute = describe_attribute(&elements->elements[i], buffer);
         if (buffer->buffer.resource)
            silk_scene_use_resource(&ctx->scene, buffer->buffer.resource);
      }
      attribute->reg = SILK_IN_USER + 4 * i;
      attribute->components = info->attribute_components[i];
   }
   ctx->recorded.attributes =
      silk_scene_copy(&ctx->scene, attributes, count * sizeof(attributes[0]));
   ctx->recorded.attribute_count = count;
}

static const struct silk_pattern *
record_pattern(struct silk_context *ctx)
{
   const struct silk_pattern *pattern = ctx->scene.target.pattern;
   if (!ctx->has_sample_locations || ctx->scene.target.forced)
      return pattern;

   /* Gallium gives sixteenths of a pixel, with y from the far side. */
   uint8_t positions[SILK_MAX_SAMPLES][2];
   for (unsigned i = 0; i < pattern->count; i++) {
      positions[i][0] = (ctx->sample_locations[i] & 0xf) << 4;
      positions[i][1] = MIN2(256 - (ctx->sample_locations[i] & 0xf0), 255);
   }
   struct silk_pattern custom;
   silk_pattern_init(&custom, pattern->count, (const uint8_t(*)[2])positions);
   return silk_scene_copy(&ctx->scene, &custom, sizeof(custom));
}

static struct silk_sampling
choose_sampling(struct silk_context *ctx, enum mesa_prim reduced_prim)
{
   const struct silk_target *target = &ctx->scene.target;
   const bool unimportant = silk_settings()->aa == SILK_AA_ADAPTIVE &&
                            reduced_prim == MESA_PRIM_TRIANGLES &&
                            ctx->overrides.importance == SILK_IMPORTANCE_NONE;
   const bool antialiased =
      !unimportant && (target->forced ? silk_draw_uses_forced_samples(ctx, reduced_prim)
                                      : target->pattern->count > 1 && ctx->rasterizer->multisample);
   silk_note_depth_writes(ctx, antialiased);

   const struct silk_pattern *center = silk_pattern_default(1),
                             *pattern = antialiased ? record_pattern(ctx) : center;
   const enum silk_transparency masks =
      silk_choose_masks(ctx, reduced_prim, antialiased || unimportant);
   if (silk_fragment_info(ctx)->relocates)
      return (struct silk_sampling){pattern ? center : NULL, antialiased && target->forced,
                                    .masks = masks, .reloc = pattern};
   if (!antialiased)
      return (struct silk_sampling){.pattern = center, .masks = masks};

   /* Ids that were drawn with samples are looked up with samples. */
   const struct silk_variant *variant = ctx->stages[PIPE_SHADER_FRAGMENT].variant;
   const struct silk_shader_info *info = silk_fragment_info(ctx);
   const bool reads_ids = variant && (variant->key.stored_textures & info->compared_textures);
   if (silk_settings()->aa == SILK_AA_SSAA && info->side_effects)
      silk_warn_once("SILK_AA=ssaa leaves a shader that writes memory at one run for each pixel");
   return (struct silk_sampling){
      .pattern = pattern,
      .masks = masks,
      .forced = target->forced,
      .takes_derivs = variant && (variant->needs_quads || variant->needs_derivs),
      .at_samples = ctx->min_samples > 1 || ctx->rasterizer->force_persample_interp ||
                    ((silk_settings()->aa == SILK_AA_SSAA || reads_ids) && !info->side_effects),
   };
}

static const struct silk_fragment_draw *
record_fragment_draw(struct silk_context *ctx, const struct silk_fragment_state *state)
{
   const struct silk_fragment_draw draw = {state, ctx->stages[PIPE_SHADER_FRAGMENT].bindings,
                                           .samples_passed = silk_samples_passed(ctx)};
   return state ? silk_scene_copy(&ctx->scene, &draw, sizeof(draw)) : NULL;
}

/* The vertices of an overlay are the draw's own, as only the places of varyings differ. */
static const struct silk_fragment_state *
record_overlay_state(struct silk_context *ctx, const struct silk_outputs *assembled)
{
   const struct silk_sampling whole_pixels = {.pattern = silk_pattern_default(1)};
   const struct silk_geometry_state *geometry =
      silk_record_geometry(ctx, MESA_PRIM_TRIANGLES, assembled, whole_pixels);
   return geometry ? silk_record_fragment(ctx, geometry, whole_pixels) : NULL;
}

static void
record_states(struct silk_context *ctx, enum mesa_prim reduced_prim,
              const struct silk_outputs *assembled)
{
   struct silk_draw *draw = &ctx->recorded;
   if (!(ctx->dirty & SILK_DIRTY_PIPELINE)) {
      if (ctx->dirty & SILK_DIRTY_FRAGMENT_DRAW) {
         draw->fragment = record_fragment_draw(ctx, draw->fragment->state);
         draw->overlay = record_fragment_draw(ctx, draw->overlay ? draw->overlay->state : NULL);
      }
      return;
   }

   const struct silk_sampling sampling = choose_sampling(ctx, reduced_prim);
   draw->state =
      sampling.pattern ? silk_record_geometry(ctx, reduced_prim, assembled, sampling) : NULL;
   if (!draw->state)
      return;
   draw->fragment = record_fragment_draw(ctx, silk_record_fragment(ctx, draw->state, sampling));

   const bool tests_depth =
      ctx->depth_stencil->depth_enabled && ctx->depth_stencil->depth_func != PIPE_FUNC_ALWAYS;
   const bool may_overlay = sampling.forced && !sampling.reloc &&
                            reduced_prim == MESA_PRIM_TRIANGLES && !tests_depth &&
                            silk_fills_polygons(ctx->rasterizer);
   draw->overlay =
      record_fragment_draw(ctx, may_overlay ? record_overlay_state(ctx, assembled) : NULL);
}

bool
silk_record_pipeline(struct silk_context *ctx, enum mesa_prim reduced_prim,
                     const struct silk_outputs *assembled)
{
   const bool relocates = silk_fragment_info(ctx)->relocates;
   if (silk_scene_is_full(&ctx->scene) || ctx->scene.failed ||
       (relocates != ctx->scene.relocates && ctx->scene.ranges.size_B))
      silk_flush(ctx);
   ctx->scene.relocates = relocates;

   /* An access that runs the scene makes every stage dirty, but leaves nothing more to wait for. */
   static const enum pipe_shader_type stages[] = {PIPE_SHADER_FRAGMENT, PIPE_SHADER_VERTEX};
   const unsigned stage_count = assembled ? 1 : 2;
   for (unsigned i = 0; i < stage_count; i++) {
      if ((ctx->stages[stages[i]].dirty & SILK_DIRTY_TEXTURES) &&
          !silk_access_stage(ctx, stages[i], false))
         return false;
   }
   if (!silk_begin_target(ctx))
      return false;

   if (ctx->scene.target.forced && (ctx->stages[PIPE_SHADER_FRAGMENT].dirty & SILK_DIRTY_UNIFORMS))
      silk_note_uniform_color(ctx);
   for (unsigned i = 0; i < stage_count; i++)
      silk_record_stage(ctx, stages[i]);
   if (ctx->scene.failed)
      return false;

   ctx->dirty |= reduced_prim != ctx->recorded_reduced_prim || assembled ? SILK_DIRTY_PIPELINE : 0;
   ctx->recorded_reduced_prim = reduced_prim;
   ctx->recorded.bindings = ctx->stages[PIPE_SHADER_VERTEX].bindings;
   if (!assembled && (ctx->dirty & SILK_DIRTY_ATTRIBUTES)) {
      record_attributes(ctx);
      ctx->dirty |=
         ctx->overrides.transparency == SILK_TRANSPARENCY_OBJECT ? SILK_DIRTY_PIPELINE : 0;
   }
   record_states(ctx, reduced_prim, assembled);
   silk_scene_compile(&ctx->scene);
   ctx->dirty = assembled ? SILK_DIRTY_ALL : 0;
   return !ctx->scene.failed;
}
