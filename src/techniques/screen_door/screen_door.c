/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/screen_door/screen_door.h"

#include "util/u_dual_blend.h"

#include "base/locks.h"
#include "base/log.h"
#include "config/effects.h"
#include "gallium/record/fragment_state.h"
#include "gallium/record/geometry_state.h"
#include "gallium/resource/renew.h"
#include "techniques/screen_door/door.h"
#include "techniques/screen_door/object_space.h"
#include "techniques/screen_door/write.h"
#include "techniques/slots.h"

struct context_state {
   uint32_t seed; /* of the scene's image-space masks; 0 until it has any */
};

/* What a colour buffer's notes count, since its last clear. Its OIT depth buffer is the auxiliary
 * surface of a depth buffer that has the same content tag. */
enum { NOTE_SCENES, NOTE_DRAWS };

static struct context_state *
state_of(const struct silk_context *ctx)
{
   return ctx->technique_states[SILK_SLOT_SCREEN_DOOR];
}

/* The first colour buffer; NULL if there is none. */
static const struct pipe_surface *
color_surface(const struct silk_context *ctx)
{
   for (unsigned i = 0; i < ctx->framebuffer.nr_cbufs; i++) {
      if (ctx->framebuffer.cbufs[i])
         return ctx->framebuffer.cbufs[i];
   }
   return NULL;
}

static bool
orders_by_depth(const struct silk_context *ctx)
{
   const unsigned func = ctx->depth_stencil->depth_func;
   return ctx->depth_stencil->depth_enabled && ctx->scene->target.attachments[SILK_DEPTH].layers &&
          !(func & SILK_LESS) != !(func & SILK_GREATER);
}

static bool
blends_over(const struct pipe_blend_state *blend)
{
   const struct pipe_rt_blend_state *rt = blend->rt;
   return !blend->logicop_enable && rt->blend_enable && (rt->colormask & ~PIPE_MASK_A) &&
          rt->rgb_func == PIPE_BLEND_ADD && rt->rgb_dst_factor == PIPE_BLENDFACTOR_INV_SRC_ALPHA &&
          (rt->rgb_src_factor == PIPE_BLENDFACTOR_SRC_ALPHA ||
           rt->rgb_src_factor == PIPE_BLENDFACTOR_ONE);
}

static const char *
reason_to_blend(const struct silk_context *ctx, enum mesa_prim reduced_prim, bool has_samples)
{
   const struct silk_shader_info *info = silk_fragment_info(ctx);
   const struct pipe_blend_state *blend = ctx->blend;
   if (!has_samples || silk_draws_smooth(ctx->rasterizer, reduced_prim))
      return "it covers whole pixels";
   if (info->colors_written != 1 || info->colors_read || blend->independent_blend_enable ||
       util_blend_state_is_dual(blend, 0) ||
       util_format_is_pure_integer(color_surface(ctx)->format))
      return "it does not have one colour with one alpha";
   if (blend->alpha_to_coverage || blend->alpha_to_one)
      return "its alpha decides coverage already";
   if (info->early_tests && !info->scatters && ctx->depth_stencil->depth_writemask)
      return "it writes depth before its alpha is known";
   return NULL;
}

static enum silk_transparency
choose_masks(const struct silk_context *ctx, enum mesa_prim reduced_prim, bool has_samples)
{
   if (!ctx->overrides.transparency || !color_surface(ctx) || !blends_over(ctx->blend) ||
       !orders_by_depth(ctx))
      return SILK_TRANSPARENCY_BLEND;
   if (ctx->scene->target.pattern->count == 1) {
      silk_warn_once("screen-door transparency needs samples, so a target without any is blended "
                     "as usual: set SILK_SAMPLES=16");
      silk_note_obstacle(SILK_EFFECT_TRANSPARENCY, NULL, SILK_OBSTACLE_CERTAIN);
      return SILK_TRANSPARENCY_BLEND;
   }
   const char *reason = reason_to_blend(ctx, reduced_prim, has_samples);
   if (reason) {
      silk_log("a translucent draw is blended as usual: %s", reason);
      return SILK_TRANSPARENCY_BLEND;
   }
   silk_note_effect(SILK_EFFECT_TRANSPARENCY);
   const bool has_surface = reduced_prim == MESA_PRIM_TRIANGLES &&
                            silk_fills_polygons(ctx->rasterizer) &&
                            !silk_fragment_info(ctx)->scatters;
   return has_surface ? ctx->overrides.transparency : SILK_TRANSPARENCY_SCREEN;
}

/* The mean of the samples is alpha * kept + (1 - alpha) * old, which fits some blends. */
static void
describe_alpha(struct silk_screen_door *screen_door, const struct pipe_rt_blend_state *rt,
               enum pipe_format format)
{
   const unsigned source = rt->alpha_src_factor;
   const bool adds = rt->alpha_func == PIPE_BLEND_ADD;
   const bool fits = adds && rt->alpha_dst_factor == PIPE_BLENDFACTOR_INV_SRC_ALPHA &&
                     (source == PIPE_BLENDFACTOR_SRC_ALPHA || source == PIPE_BLENDFACTOR_ONE ||
                      source == PIPE_BLENDFACTOR_ZERO);
   screen_door->alpha_scale = (float)(source == PIPE_BLENDFACTOR_SRC_ALPHA);
   screen_door->alpha_bias = (float)(source == PIPE_BLENDFACTOR_ONE);
   screen_door->blends_alpha =
      !fits && (rt->colormask & PIPE_MASK_A) && util_format_has_alpha(format);
}

/* What the kept samples are written with, and what all visible ones are blended with. */
static void
split_blend(const struct silk_context *ctx, const struct silk_screen_door *screen_door,
            struct pipe_blend_state *kept, struct pipe_blend_state *rest)
{
   const struct pipe_rt_blend_state *own = ctx->blend->rt;
   const struct pipe_rt_blend_state leaves_alpha = {
      .blend_enable = true,
      .rgb_src_factor = PIPE_BLENDFACTOR_ONE,
      .rgb_dst_factor = PIPE_BLENDFACTOR_ZERO,
      .alpha_src_factor = PIPE_BLENDFACTOR_ZERO,
      .alpha_dst_factor = PIPE_BLENDFACTOR_ONE,
      .colormask = own->colormask,
   };
   *kept = (struct pipe_blend_state){
      .rt = {screen_door->blends_alpha
                ? leaves_alpha
                : (struct pipe_rt_blend_state){.colormask = own->colormask}}};
   *rest = (struct pipe_blend_state){.rt = {screen_door->blends_alpha ? *own : leaves_alpha}};
   rest->rt->rgb_src_factor = rest->rt->rgb_dst_factor = PIPE_BLENDFACTOR_ONE;
}

static enum silk_oit_depth_use
choose_oit_depth_use(const struct silk_context *ctx, bool is_screen_door, bool has_oit_depth)
{
   const struct pipe_depth_stencil_alpha_state *tests = ctx->depth_stencil;
   const bool always = !tests->depth_enabled || tests->depth_func == PIPE_FUNC_ALWAYS;
   const bool is_opaque = !ctx->blend->rt->blend_enable && !ctx->blend->logicop_enable &&
                          (ctx->blend->rt->colormask & ~PIPE_MASK_A) &&
                          silk_fragment_info(ctx)->colors_written;
   if (is_screen_door && !tests->depth_writemask)
      return SILK_OIT_DEPTH_TEST_WRITE;
   if (has_oit_depth && always && (is_opaque || (tests->depth_enabled && tests->depth_writemask)))
      return SILK_OIT_DEPTH_RESET;
   return has_oit_depth && (is_screen_door || (is_opaque && orders_by_depth(ctx)))
             ? SILK_OIT_DEPTH_TEST
             : SILK_OIT_DEPTH_IGNORED;
}

/* No recorded draw uses an OIT depth buffer that is out of date, as whatever outdates it flushes.
 */
static void
begin_oit_depth(struct silk_context *ctx, struct silk_resource *color, struct silk_resource *depth,
                unsigned level)
{
   if (depth->auxiliary)
      silk_submit_msaa_clear(&ctx->timeline, depth->auxiliary);
   else
      depth->auxiliary = silk_create_msaa_surface(depth, level, 1, ctx->scene->target.pattern,
                                                  (struct silk_depth_format){0});

   color->content_tag = color->content_tag ? color->content_tag : silk_new_version();
   depth->content_tag = depth->auxiliary ? color->content_tag : 0;
}

static void
attach_oit_depth(struct silk_context *ctx, struct silk_resource *color, struct silk_resource *depth)
{
   struct silk_target *target = &ctx->scene->target;
   const struct silk_pattern *pattern = target->pattern;
   const unsigned level = ctx->framebuffer.zsbuf->u.tex.level;
   silk_lock_resources();
   const bool ready = silk_renew_msaa_surfaces(ctx, depth, level, pattern, SILK_WRITE);
   if (ready && (!depth->content_tag || depth->content_tag != color->content_tag))
      begin_oit_depth(ctx, color, depth, level);

   const struct silk_attachment *beside = &target->attachments[SILK_DEPTH];
   if (ready)
      silk_scene_use(ctx->scene, silk_msaa_storage(depth->auxiliary), SILK_WRITES,
                     SILK_WHOLE_EXTENT);
   ctx->scene->failed |= !ready || !depth->auxiliary;
   if (!ctx->scene->failed)
      target->attachments[SILK_AUXILIARY] =
         (struct silk_attachment){depth->auxiliary, beside->first_layer, .layers = beside->layers,
                                  .words = 1};
   silk_unlock_resources();
}

static enum silk_oit_depth_use
use_oit_depth(struct silk_context *ctx, bool is_screen_door)
{
   struct silk_resource *depth = silk_resource(ctx->framebuffer.zsbuf->texture);
   if (!color_surface(ctx)) {
      /* Depth is drawn alone, as in a blit, for some other picture. */
      if (ctx->depth_stencil->depth_enabled && ctx->depth_stencil->depth_writemask)
         depth->content_tag = 0;
      return SILK_OIT_DEPTH_IGNORED;
   }

   struct silk_resource *color = silk_resource(color_surface(ctx)->texture);
   const enum silk_oit_depth_use use =
      choose_oit_depth_use(ctx, is_screen_door,
                           depth->content_tag && depth->content_tag == color->content_tag);
   if (use)
      attach_oit_depth(ctx, color, depth);
   return use;
}

static const struct silk_eye_transform *
record_eye_transform(struct silk_context *ctx, bool has_attributes)
{
   struct silk_eye_transform eye_transform =
      silk_describe_eye_transform(ctx->has_projection ? ctx->projection : NULL,
                                  ctx->overrides.fov_degrees);
   for (int i = has_attributes ? (int)ctx->recorded.attribute_count : 0; i-- > 0;) {
      const struct silk_attribute *attribute = &ctx->recorded.attributes[i];
      const uint32_t sources =
         ctx->stages[PIPE_SHADER_VERTEX].state->shader->info.position_attributes;
      if ((sources >> (attribute->reg - SILK_IN_USER) / 4 & 1) && attribute->stride_B &&
          !attribute->divisor && attribute->components > 1)
         eye_transform.position_attribute = i;
   }
   return silk_scene_copy(ctx->scene, &eye_transform, sizeof(eye_transform));
}

static void
plan_object_space(struct silk_context *ctx, struct silk_plan *plan)
{
   plan->measure = silk_measure_object_space;
   plan->measure_data = record_eye_transform(ctx, !plan->stages);
   plan->extra_count = 2;
   plan->extra_varyings[0] =
      (struct silk_varying){.count = 4, .reg = SILK_IN_EXTRA, .deriv_reg = SILK_IN_EXTRA_DERIVS};
   plan->extra_varyings[1] = (struct silk_varying){.count = 2, .reg = SILK_IN_EXTRA + 4};
}

static void
plan_masks(struct silk_context *ctx, struct silk_plan *plan, struct silk_screen_door *door)
{
   const struct pipe_surface *surface = color_surface(ctx);
   uint32_t *notes = silk_resource(surface->texture)->notes[SILK_SLOT_SCREEN_DOOR];
   if (!state_of(ctx)->seed)
      state_of(ctx)->seed = silk_scramble(++notes[NOTE_SCENES]);
   door->seed = state_of(ctx)->seed;
   door->premultiplied = ctx->blend->rt->rgb_src_factor == PIPE_BLENDFACTOR_ONE;
   door->ceiling = util_format_is_float(surface->format) ? 65000 : 1;
   describe_alpha(door, ctx->blend->rt, surface->format);

   struct pipe_blend_state kept, rest;
   split_blend(ctx, door, &kept, &rest);
   plan->blend = silk_scene_copy(ctx->scene, &kept, sizeof(kept));
   if (door->premultiplied || door->blends_alpha) {
      struct silk_output_state second = {0};
      silk_describe_outputs(ctx, &rest, &second);
      for (unsigned i = 0; i < second.output_count; i++) {
         door->rest_outputs[i] = second.outputs[i];
         door->rest_outputs[i].reg += 4;
      }
   }
   if (door->masks == SILK_TRANSPARENCY_OBJECT)
      plan_object_space(ctx, plan);
}

static void
plan_draw(struct silk_context *ctx, struct silk_plan *plan)
{
   const enum silk_transparency masks =
      choose_masks(ctx, plan->reduced_prim, plan->pattern->count > 1 || plan->declines_samples);
   if (!ctx->scene->target.attachments[SILK_DEPTH].msaa)
      return;
   const enum silk_oit_depth_use use = use_oit_depth(ctx, masks);
   struct silk_screen_door *door =
      masks || use ? silk_scene_alloc(ctx->scene, sizeof(*door)) : NULL;
   if (!door)
      return;

   *door = (struct silk_screen_door){masks, use,
                                     .nearness_flip =
                                        ctx->depth_stencil->depth_func & SILK_LESS ? INT32_MAX : 0};
   plan->uses_auxiliary = use != SILK_OIT_DEPTH_IGNORED;
   plan->writes_auxiliary = use >= SILK_OIT_DEPTH_TEST_WRITE;
   plan->writer = (struct silk_writer){
      .write = SILK_PICK_KERNEL(silk_write_through_screen_door, silk_settings()->isa),
      .data = door,
      .drops_samples = masks,
      .reason = "a screen door gives each sample its own colour",
   };
   if (masks)
      plan_masks(ctx, plan, door);
}

/* The eye transform depends on these. */
static void
note_changes(struct silk_context *ctx)
{
   if (ctx->overrides.transparency == SILK_TRANSPARENCY_OBJECT &&
       (ctx->dirty & (SILK_DIRTY_ATTRIBUTES | SILK_DIRTY_PROJECTION)))
      ctx->dirty |= SILK_DIRTY_PIPELINE;
}

/* Sets the triangles of one screen door apart from those of others. */
static uint32_t
seed_range(struct silk_context *ctx)
{
   const struct silk_writer *writer = &ctx->recorded.fragment->state->output.writer;
   if (!writer->drops_samples ||
       writer->write != SILK_PICK_KERNEL(silk_write_through_screen_door, silk_settings()->isa))
      return 0;
   ctx->scene->counters.value[SILK_COUNT_SCREEN_DOOR_DRAWS]++;
   return silk_scramble(
      ++silk_resource(color_surface(ctx)->texture)->notes[SILK_SLOT_SCREEN_DOOR][NOTE_DRAWS]);
}

static void
forget_seed(struct silk_context *ctx)
{
   state_of(ctx)->seed = 0;
}

static void
note_clear(struct silk_context *ctx, unsigned attachments)
{
   if (attachments & BITFIELD_MASK(SILK_MAX_COLORS))
      forget_seed(ctx);
}

/* A tile chooses its masks anew in each visit. */
static bool
needs_whole_passes(const struct silk_context *ctx)
{
   const struct pipe_surface *depth = ctx->framebuffer.zsbuf;
   return ctx->overrides.transparency || state_of(ctx)->seed ||
          (depth && silk_resource(depth->texture)->content_tag);
}

const struct silk_technique silk_screen_door_technique = {
   .slot = SILK_SLOT_SCREEN_DOOR,
   .context_B = sizeof(struct context_state),
   .note_clear = note_clear,
   .note_changes = note_changes,
   .plan_draw = plan_draw,
   .seed_range = seed_range,
   .needs_whole_passes = needs_whole_passes,
   .end_scene = forget_seed,
};
