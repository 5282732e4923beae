/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/screen_door.h"

#include "util/u_dual_blend.h"

#include "base/log.h"
#include "gallium/access.h"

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
   return ctx->depth_stencil->depth_enabled && ctx->scene.target.attachments[SILK_DEPTH].layers &&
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
   if (info->early_tests && !info->relocates && ctx->depth_stencil->depth_writemask)
      return "it writes depth before its alpha is known";
   return NULL;
}

enum silk_transparency
silk_choose_masks(const struct silk_context *ctx, enum mesa_prim reduced_prim, bool has_samples)
{
   if (!ctx->overrides.transparency || !color_surface(ctx) || !blends_over(ctx->blend) ||
       !orders_by_depth(ctx))
      return SILK_TRANSPARENCY_BLEND;
   if (ctx->scene.target.pattern->count == 1) {
      silk_warn_once("screen-door transparency needs samples, so a target without any is blended "
                     "as usual: set SILK_SAMPLES=16");
      return SILK_TRANSPARENCY_BLEND;
   }
   const char *reason = reason_to_blend(ctx, reduced_prim, has_samples);
   if (reason) {
      silk_log("a translucent draw is blended as usual: %s", reason);
      return SILK_TRANSPARENCY_BLEND;
   }
   const bool has_surface = reduced_prim == MESA_PRIM_TRIANGLES &&
                            silk_fills_polygons(ctx->rasterizer) &&
                            !silk_fragment_info(ctx)->relocates;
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

void
silk_split_blend(const struct silk_context *ctx, const struct silk_screen_door *screen_door,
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

/* No recorded draw uses an OIT depth buffer that is out of date, as whatever outdates it runs the
 * scene. */
static void
begin_oit_depth(const struct silk_target *target, struct silk_resource *color,
                struct silk_resource *depth, unsigned level)
{
   if (depth->oit_depth)
      silk_msaa_clear_all(depth->oit_depth, &(const uint32_t){0});
   else
      depth->oit_depth =
         silk_msaa_create(u_minify(depth->base.width0, level), u_minify(depth->base.height0, level),
                          util_num_layers(&depth->base, level), 1, target->pattern,
                          (struct silk_depth_format){0});

   color->oit_generation = color->oit_generation ? color->oit_generation : silk_new_version();
   depth->oit_generation = depth->oit_depth ? color->oit_generation : 0;
}

static void
attach_oit_depth(struct silk_context *ctx, struct silk_resource *color, struct silk_resource *depth)
{
   struct silk_target *target = &ctx->scene.target;
   const struct silk_pattern *pattern = target->pattern;
   const unsigned level = ctx->framebuffer.zsbuf->u.tex.level;
   const uint32_t taken = silk_lock_surfaces(depth->lock);
   const bool ready = silk_renew_msaa_surfaces(ctx, depth, level,
                                               pattern->count * pattern->sample_passes, SILK_WRITE);
   if (ready && (!depth->oit_generation || depth->oit_generation != color->oit_generation))
      begin_oit_depth(target, color, depth, level);

   const struct silk_attachment *beside = &target->attachments[SILK_DEPTH];
   if (ready && depth->oit_depth && target->attachments[SILK_OIT_DEPTH].msaa != depth->oit_depth)
      silk_scene_use_msaa(&ctx->scene, depth->oit_depth);
   ctx->scene.failed |= !ready || !depth->oit_depth;
   if (!ctx->scene.failed)
      target->attachments[SILK_OIT_DEPTH] =
         (struct silk_attachment){depth->oit_depth, beside->first_layer, .layers = beside->layers,
                                  .words = 1};
   silk_unlock_surfaces(taken);
}

struct silk_screen_door
silk_record_screen_door(struct silk_context *ctx, enum silk_transparency masks)
{
   struct silk_target *target = &ctx->scene.target;
   const struct pipe_surface *surface = color_surface(ctx);
   if (!target->attachments[SILK_DEPTH].msaa)
      return (struct silk_screen_door){0};
   if (!surface) {
      /* Depth is drawn alone, as in a blit, for some other picture. */
      if (ctx->depth_stencil->depth_enabled && ctx->depth_stencil->depth_writemask)
         silk_resource(ctx->framebuffer.zsbuf->texture)->oit_generation = 0;
      return (struct silk_screen_door){0};
   }

   struct silk_resource *color = silk_resource(surface->texture),
                        *depth = silk_resource(ctx->framebuffer.zsbuf->texture);
   const bool has_oit_depth =
      depth->oit_generation && depth->oit_generation == color->oit_generation;
   struct silk_screen_door screen_door = {
      .masks = masks,
      .oit_depth = choose_oit_depth_use(ctx, masks, has_oit_depth),
      .nearness_flip = ctx->depth_stencil->depth_func & SILK_LESS ? INT32_MAX : 0,
   };
   if (screen_door.oit_depth)
      attach_oit_depth(ctx, color, depth);
   if (screen_door.oit_depth || masks)
      target->unfit_for_entries = "a screen door gives each sample its own colour";
   if (!masks)
      return screen_door;

   screen_door.premultiplied = ctx->blend->rt->rgb_src_factor == PIPE_BLENDFACTOR_ONE;
   screen_door.ceiling = util_format_is_float(surface->format) ? 65000 : 1;
   describe_alpha(&screen_door, ctx->blend->rt, surface->format);
   if (!target->screen_door_pass)
      target->screen_door_pass = silk_scramble(++color->screen_door_passes);

   return screen_door;
}

const struct silk_eye_transform *
silk_record_eye_transform(struct silk_context *ctx, bool has_attributes)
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
   return silk_scene_copy(&ctx->scene, &eye_transform, sizeof(eye_transform));
}

uint32_t
silk_count_screen_door(struct silk_context *ctx)
{
   if (!ctx->recorded.fragment->state->screen_door.masks)
      return 0;
   ctx->scene.counters.value[SILK_COUNT_SCREEN_DOOR_DRAWS]++;
   return silk_scramble(++silk_resource(color_surface(ctx)->texture)->screen_door_draws);
}
