/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/forced_samples/forced_samples.h"

#include "util/u_framebuffer.h"

#include "base/log.h"
#include "gallium/record/descriptors.h"
#include "gallium/record/geometry_state.h"
#include "gallium/resource/resource.h"
#include "techniques/forced_samples/compare.h"
#include "techniques/forced_samples/nearest.h"
#include "techniques/forced_samples/overlay.h"
#include "techniques/slots.h"

/* A cube map's. MSAA surfaces hold every layer of a level, and are resolved whole. */
#define MAX_LAYERS 6

/* Up to this level of 255 in one channel, and with nothing in the others, a colour is an id. */
#define LAST_TELLING_ID 8

struct context_state {
   bool draws_ids; /* since the last colour clear */
};

static struct context_state *
state_of(const struct silk_context *ctx)
{
   return ctx->technique_states[SILK_SLOT_FORCED_SAMPLES];
}

/* Whether a depth buffer was last drawn with one depth for each pixel. */
static uint32_t *
has_pixel_depths(const struct pipe_surface *depth)
{
   return silk_resource(depth->texture)->notes[SILK_SLOT_FORCED_SAMPLES];
}

/* These two facts come from our patch to Mesa's state tracker. Mesa's own draws, for pixel
 * rectangles, bitmaps, clears and blits, never have multisampling on. */
static bool
is_window(const struct pipe_surface *surface)
{
   return surface && (surface->texture->flags & PIPE_RESOURCE_FLAG_DRV_PRIV);
}

static bool
has_multisampling_on(const struct pipe_rasterizer_state *raster)
{
   return raster->multisample_enabled;
}

static bool
has_samples_already(const struct pipe_surface *surface)
{
   const struct silk_resource *resource = surface ? silk_resource(surface->texture) : NULL;
   return !resource || (resource->stored_samples == silk_settings()->samples &&
                        silk_level_is_stored(resource, surface->u.tex.level));
}

static const char *
reason_to_skip_target(const struct silk_context *ctx)
{
   const struct pipe_framebuffer_state *framebuffer = &ctx->framebuffer;
   const struct pipe_surface *color = NULL, *depth = framebuffer->zsbuf;
   if (ctx->has_side_effects && silk_settings()->samples > SILK_MAX_SAMPLES)
      return "a shader with side effects must not run for each pass of 16 samples";

   for (unsigned i = 0; i < framebuffer->nr_cbufs; i++) {
      if (color && framebuffer->cbufs[i] && !is_window(color))
         return "it has several render targets";
      color = framebuffer->cbufs[i] ? framebuffer->cbufs[i] : color;
   }
   if (is_window(color) || is_window(depth))
      return NULL;
   if (silk_settings()->windows_only)
      return "SILK_FORCE=window";

   /* A buffer keeps its samples in a pass without its partner, such as a depth pre-pass. */
   if ((color || depth) && has_samples_already(color) && has_samples_already(depth))
      return NULL;
   if (!color)
      return "it has no colour";
   if (!depth || !util_format_has_depth(util_format_description(depth->format)))
      return "it has no depth";
   if (util_format_is_pure_integer(color->format))
      return "its colour is integer";
   if (util_num_layers(color->texture, color->u.tex.level) > MAX_LAYERS ||
       util_num_layers(depth->texture, depth->u.tex.level) > MAX_LAYERS)
      return "it is part of a texture with many layers";
   return NULL;
}

static unsigned
choose_samples(const struct silk_context *ctx)
{
   const struct pipe_framebuffer_state *framebuffer = &ctx->framebuffer;
   const unsigned samples = silk_settings()->samples;
   if (samples <= 1)
      return 0;

   const char *reason = util_framebuffer_get_num_samples(framebuffer) > 1
                           ? "it has its own"
                           : reason_to_skip_target(ctx);
   if (reason)
      silk_log("no forced samples for a %ux%u target: %s", framebuffer->width, framebuffer->height,
               reason);
   else
      silk_log("%u forced samples for a %ux%u target", samples, framebuffer->width,
               framebuffer->height);
   return reason ? 0 : samples;
}

static bool
has_uniform_color(const struct silk_shader_info *info)
{
   return (info->color_uniforms_B[0] | info->color_uniforms_B[1] | info->color_uniforms_B[2]) >=
             0 &&
          info->colors_written;
}

/* Watches the uniforms for the start of a picking pass. Ids count from 1, so one of the first is a
 * constant colour too dark for anyone to draw. From then until the next clear, constant colours
 * are taken for ids. */
static void
note_uniform_color(struct silk_context *ctx)
{
   if (!ctx->scene->target.hides_samples ||
       !(ctx->stages[PIPE_SHADER_FRAGMENT].dirty & SILK_DIRTY_UNIFORMS))
      return;
   const struct silk_shader_info *info = silk_fragment_info(ctx);
   const struct silk_buffer uniforms = silk_describe_uniforms(&ctx->stages[PIPE_SHADER_FRAGMENT]);
   if (state_of(ctx)->draws_ids || !has_uniform_color(info) || uniforms.size_B < info->uniform_B)
      return;

   unsigned zeros = 0, first_ids = 0;
   for (unsigned c = 0; c < 3; c++) {
      const float shade = 255 * ((const float *)uniforms.data)[info->color_uniforms_B[c] / 4];
      zeros += shade == 0;
      first_ids +=
         shade > 0.5f && shade < LAST_TELLING_ID + 0.5f && fabsf(shade - roundf(shade)) < 0.001f;
   }
   state_of(ctx)->draws_ids = zeros == 2 && first_ids == 1;
   ctx->dirty |= state_of(ctx)->draws_ids ? SILK_DIRTY_PIPELINE : 0;
}

/* Whether the colour can vary only from primitive to primitive, and does so by their numbers. */
static bool
colors_by_primitive_id(const struct silk_shader_info *info)
{
   for (unsigned i = 0; i < info->varying_count; i++) {
      if (info->varyings[i].interpolation != SILK_FLAT)
         return false;
   }
   return !info->textures && silk_reads_primitive_id(info);
}

static const char *
reason_to_skip_draw(const struct silk_context *ctx, enum mesa_prim reduced_prim)
{
   const struct silk_shader_info *info = silk_fragment_info(ctx);
   const struct pipe_depth_stencil_alpha_state *tests = ctx->depth_stencil;
   const struct pipe_surface *depth = ctx->framebuffer.zsbuf;
   const uint64_t sample_regs =
      BITFIELD64_RANGE(SILK_IN_SAMPLE_ID, 4) | BITFIELD64_RANGE(SILK_IN_POSITIONS, 8);

   if (!has_multisampling_on(ctx->rasterizer))
      return "GL_MULTISAMPLE is off, or it moves pixels";
   if (info->side_effects)
      return "its shader has side effects";
   if (info->system_regs & sample_regs)
      return "its shader could see the samples";
   if ((state_of(ctx)->draws_ids && has_uniform_color(info)) || colors_by_primitive_id(info))
      return "its colours look like ids";
   if (silk_draws_smooth(ctx->rasterizer, reduced_prim))
      return "it is smooth already";
   if (depth && *has_pixel_depths(depth) && tests->depth_enabled &&
       (tests->depth_func & SILK_EQUAL) && tests->depth_func != PIPE_FUNC_ALWAYS)
      return "it must match depths that were drawn without samples";
   return NULL;
}

/* A program that expects one sample expects no varying to leave its vertices' range, and
 * gl_FragCoord to be a pixel's centre. */
static void
give_samples(const struct silk_context *ctx, struct silk_plan *plan)
{
   const bool tests_depth =
      ctx->depth_stencil->depth_enabled && ctx->depth_stencil->depth_func != PIPE_FUNC_ALWAYS;
   plan->pattern = ctx->scene->target.pattern;
   plan->raster.multisample = plan->raster.line_rectangular = true;
   plan->clamps_varyings = plan->centers_position = true;
   if (plan->reduced_prim == MESA_PRIM_TRIANGLES && !tests_depth &&
       silk_fills_polygons(&plan->raster))
      plan->picks_alternate = silk_is_overlay;
}

static void
note_depth_writes(struct silk_context *ctx, bool antialiased)
{
   const struct pipe_depth_stencil_alpha_state *tests = ctx->depth_stencil;
   struct pipe_surface *depth = ctx->framebuffer.zsbuf;
   if (!depth || !tests->depth_enabled || !tests->depth_writemask || silk_settings()->samples <= 1)
      return;

   /* A scissored or masked clear arrives as a draw that always passes. */
   if (tests->depth_func == PIPE_FUNC_ALWAYS && !has_multisampling_on(ctx->rasterizer))
      *has_pixel_depths(depth) = false;
   else if (!antialiased && !ctx->scene->target.hides_samples)
      *has_pixel_depths(depth) = true;
}

static bool
repeats_or_clamps(unsigned wrap)
{
   return wrap == PIPE_TEX_WRAP_REPEAT || wrap == PIPE_TEX_WRAP_CLAMP_TO_EDGE ||
          wrap == PIPE_TEX_WRAP_CLAMP;
}

/* A shader that compares texels for equality must see single samples: an average of two ids would
 * be a third. */
static silk_fetch_fn *
choose_fetch(const struct silk_stage *stage, unsigned unit)
{
   const struct pipe_sampler_view *view = stage->views[unit];
   if (!(stage->state->notes[SILK_SLOT_FORCED_SAMPLES] >> unit & 1) || !view ||
       !stage->samplers[unit])
      return NULL;

   const struct silk_resource *resource = silk_resource(view->texture);
   const struct pipe_sampler_state *sampler = stage->samplers[unit];
   const bool holds = silk_level_is_stored(resource, view->u.tex.first_level) &&
                      !silk_is_multisample(resource) &&
                      !util_format_is_depth_or_stencil(view->format) &&
                      sampler->min_img_filter == PIPE_TEX_FILTER_NEAREST &&
                      sampler->mag_img_filter == PIPE_TEX_FILTER_NEAREST &&
                      sampler->min_mip_filter == PIPE_TEX_MIPFILTER_NONE &&
                      repeats_or_clamps(sampler->wrap_s) && repeats_or_clamps(sampler->wrap_t);
   if (holds)
      silk_log("a %ux%u texture is read sample by sample: a shader compares it for equality",
               resource->base.width0, resource->base.height0);
   return holds ? silk_fetch_nearest : NULL;
}

static void
plan_draw(struct silk_context *ctx, struct silk_plan *plan)
{
   if (plan->is_alternate)
      return;
   if (ctx->scene->target.hides_samples && !plan->declines_samples) {
      const char *reason = reason_to_skip_draw(ctx, plan->reduced_prim);
      if (reason)
         silk_log("a draw covers whole pixels: %s", reason);
      else
         give_samples(ctx, plan);
   }
   note_depth_writes(ctx, plan->pattern->count > 1);

   /* Ids that were drawn with samples are looked up with samples. */
   const struct silk_stage *stage = &ctx->stages[PIPE_SHADER_FRAGMENT];
   plan->shades_samples |=
      stage->state && !silk_fragment_info(ctx)->side_effects &&
      (stage->needs.fetched_textures & stage->state->notes[SILK_SLOT_FORCED_SAMPLES]);
}

static void
note_clear(struct silk_context *ctx, unsigned attachments)
{
   state_of(ctx)->draws_ids &= !(attachments & BITFIELD_MASK(SILK_MAX_COLORS));
}

/* A draw that is recorded leaves its notes, even if its condition then skips it. */
static bool
needs_whole_passes(const struct silk_context *ctx)
{
   return silk_settings()->samples > 1 && ctx->condition && ctx->rasterizer &&
          (!ctx->scene->target.hides_samples || !has_multisampling_on(ctx->rasterizer) ||
           has_uniform_color(silk_fragment_info(ctx)));
}

const struct silk_technique silk_forced_samples_technique = {
   .slot = SILK_SLOT_FORCED_SAMPLES,
   .context_B = sizeof(struct context_state),
   .scan_shader = silk_find_compared_textures,
   .choose_samples = choose_samples,
   .choose_fetch = choose_fetch,
   .note_clear = note_clear,
   .note_changes = note_uniform_color,
   .plan_draw = plan_draw,
   .needs_whole_passes = needs_whole_passes,
};
