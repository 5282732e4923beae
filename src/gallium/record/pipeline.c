/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/pipeline.h"

#include "util/u_prim.h"

#include "base/log.h"
#include "config/effects.h"
#include "gallium/objects/technique.h"
#include "gallium/record/access.h"
#include "gallium/record/descriptors.h"
#include "gallium/record/flush.h"
#include "gallium/record/fragment_state.h"
#include "gallium/record/geometry_state.h"
#include "gallium/record/hot_code.h"
#include "gallium/record/query.h"
#include "gallium/record/speculation.h"
#include "gallium/record/stages.h"
#include "gallium/record/target.h"

static struct silk_attribute
describe_attribute(struct silk_context *ctx, const struct pipe_vertex_element *element,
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
      const struct silk_extent extent = {MAX2(offset_B, 0), resource->base.width0};
      attribute.data = silk_use_linear(ctx, resource, SILK_USE_EARLY, extent) + offset_B +
                       (int64_t)attribute.first * attribute.stride_B;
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
         *attribute = describe_attribute(ctx, &elements->elements[i], buffer);
      }
      attribute->reg = SILK_IN_USER + 4 * i;
      attribute->components = info->attribute_components[i];
   }
   ctx->recorded.attributes =
      silk_scene_copy(ctx->scene, attributes, count * sizeof(attributes[0]));
   ctx->recorded.attribute_count = count;
}

static const struct silk_pattern *
record_pattern(struct silk_context *ctx)
{
   const struct silk_pattern *pattern = ctx->scene->target.pattern;
   if (!ctx->has_sample_locations)
      return pattern;

   /* Gallium gives sixteenths of a pixel, with y from the far side. */
   uint8_t positions[SILK_MAX_SAMPLES][2];
   for (unsigned i = 0; i < pattern->count; i++) {
      positions[i][0] = (ctx->sample_locations[i] & 0xf) << 4;
      positions[i][1] = MIN2(256 - (ctx->sample_locations[i] & 0xf0), 255);
   }
   struct silk_pattern custom;
   silk_pattern_init(&custom, pattern->count, (const uint8_t(*)[2])positions);
   return silk_scene_copy(ctx->scene, &custom, sizeof(custom));
}

static struct silk_plan
make_plan(struct silk_context *ctx, enum mesa_prim reduced_prim, const struct silk_stages *stages,
          bool is_alternate)
{
   const struct silk_target *target = &ctx->scene->target;
   const bool supersamples = silk_settings()->aa == SILK_AA_SSAA,
              side_effects = silk_fragment_info(ctx)->side_effects;
   const bool multisamples =
      target->pattern->count > 1 && !target->hides_samples && ctx->rasterizer->multisample;
   struct silk_plan plan = {
      .reduced_prim = reduced_prim,
      .stages = stages,
      .is_alternate = is_alternate,
      .raster = *ctx->rasterizer,
      .pattern = multisamples ? record_pattern(ctx) : silk_pattern_default(1),
      .shows_samples = multisamples,
      .shades_samples = ctx->min_samples > 1 || ctx->rasterizer->force_persample_interp ||
                        (supersamples && !side_effects),
      .blend = ctx->blend,
   };
   if (ctx->scene->failed)
      return plan;
   if (multisamples) {
      silk_note_effect(SILK_EFFECT_MIN_SAMPLES);
      silk_note_effect(SILK_EFFECT_AA);
   }

   silk_foreach_technique (ctx->base.screen, technique, plan_draw)
      technique->plan_draw(ctx, &plan);
   if (supersamples && side_effects && plan.pattern->count > 1)
      silk_warn_once("SILK_AA=ssaa leaves a shader that writes memory at one run for each pixel");
   return plan;
}

static const struct silk_fragment_draw *
record_fragment_draw(struct silk_context *ctx, const struct silk_fragment_state *state,
                     const struct silk_fragment_state *opaque_state)
{
   struct silk_fragment_draw draw = {state, ctx->stages[PIPE_SHADER_FRAGMENT].bindings,
                                     .occlusion = silk_record_occlusion(ctx),
                                     .condition = silk_record_condition(ctx)};
   if (!state)
      return NULL;
   silk_record_hot_fragment_code(ctx, &draw);
   silk_foreach_technique (ctx->base.screen, technique, finish_draw)
      technique->finish_draw(ctx, &draw);
   silk_record_opaque_draw(ctx, &draw, opaque_state);
   return silk_scene_copy(ctx->scene, &draw, sizeof(draw));
}

/* The alternate's vertices are the draw's own, as only the places of its varyings differ. */
static const struct silk_fragment_state *
record_alternate(struct silk_context *ctx, const struct silk_plan *own)
{
   const struct silk_plan plan = make_plan(ctx, own->reduced_prim, own->stages, true);
   const struct silk_geometry_state *geometry =
      ctx->scene->failed ? NULL : silk_record_geometry(ctx, &plan);
   return geometry ? silk_record_fragment(ctx, geometry, &plan) : NULL;
}

static void
record_states(struct silk_context *ctx, enum mesa_prim mode)
{
   struct silk_draw *draw = &ctx->recorded;
   if (!(ctx->dirty & SILK_DIRTY_PIPELINE)) {
      if (ctx->dirty & SILK_DIRTY_FRAGMENT_DRAW) {
         const struct silk_fragment_draw *opaque = draw->fragment->as_opaque;
         draw->fragment =
            record_fragment_draw(ctx, draw->fragment->state, opaque ? opaque->state : NULL);
         draw->alternate =
            record_fragment_draw(ctx, draw->alternate ? draw->alternate->state : NULL, NULL);
      }
      return;
   }

   const enum mesa_prim reduced_prim = ctx->recorded_reduced_prim = silk_rasterized_prim(ctx, mode);
   const struct silk_plan plan =
      make_plan(ctx, reduced_prim,
                silk_has_stages(ctx, mode) ? silk_record_stages(ctx, reduced_prim) : NULL, false);
   draw->state = ctx->scene->failed ? NULL : silk_record_geometry(ctx, &plan);
   if (!draw->state)
      return;
   const struct silk_fragment_state *state = silk_record_fragment(ctx, draw->state, &plan);
   draw->fragment =
      record_fragment_draw(ctx, state, silk_record_opaque_state(ctx, draw->state, &plan, state));
   draw->alternate =
      record_fragment_draw(ctx, plan.picks_alternate ? record_alternate(ctx, &plan) : NULL, NULL);
}

bool
silk_record_pipeline(struct silk_context *ctx, enum mesa_prim mode)
{
   if (silk_scene_is_full(ctx->scene) || ctx->scene->failed)
      silk_flush(ctx, "it holds as much memory as one may");
   const uint64_t renames =
      __atomic_load_n(&silk_screen(ctx->base.screen)->renames, __ATOMIC_RELAXED);
   if (renames != ctx->seen_renames)
      silk_forget_bindings(ctx, true);
   ctx->seen_renames = renames;
   silk_foreach_technique (ctx->base.screen, technique, before_draw)
      technique->before_draw(ctx);

   /* An access that flushes makes every stage dirty, but leaves nothing more to wait for. */
   for (enum pipe_shader_type type = 0; type <= PIPE_SHADER_FRAGMENT; type++) {
      if ((ctx->stages[type].dirty & SILK_DIRTY_TEXTURES) && !silk_access_stage(ctx, type))
         return false;
   }
   if (!silk_begin_target(ctx, 0))
      return false;

   silk_foreach_technique (ctx->base.screen, technique, note_changes)
      technique->note_changes(ctx);
   for (enum pipe_shader_type type = 0; type <= PIPE_SHADER_FRAGMENT; type++)
      silk_record_stage(ctx, type);
   if (ctx->scene->failed)
      return false;

   mode = mode >= MESA_PRIM_LINES_ADJACENCY ? mode : u_reduced_prim(mode);
   ctx->dirty |= mode != ctx->recorded_mode ? SILK_DIRTY_PIPELINE : 0;
   ctx->recorded_mode = mode;
   ctx->recorded.bindings = ctx->stages[PIPE_SHADER_VERTEX].bindings;
   if (ctx->dirty & SILK_DIRTY_ATTRIBUTES)
      record_attributes(ctx);
   if ((ctx->dirty & SILK_DIRTY_STAGE_BINDINGS) &&
       silk_last_vertex_stage(ctx)->stage != PIPE_SHADER_VERTEX) {
      const struct silk_bindings later[] = {ctx->stages[PIPE_SHADER_TESS_CTRL].bindings,
                                            ctx->stages[PIPE_SHADER_TESS_EVAL].bindings,
                                            ctx->stages[PIPE_SHADER_GEOMETRY].bindings};
      ctx->recorded.stage_bindings = silk_scene_copy(ctx->scene, later, sizeof(later));
   }
   record_states(ctx, mode);
   ctx->dirty = 0;
   return !ctx->scene->failed;
}

uint32_t
silk_seed_range(struct silk_context *ctx)
{
   uint32_t seed = 0;
   silk_foreach_technique (ctx->base.screen, technique, seed_range)
      seed += technique->seed_range(ctx);
   return seed;
}
