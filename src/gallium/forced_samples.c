/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/forced_samples.h"

#include "util/u_framebuffer.h"

#include "base/log.h"
#include "gallium/descriptors.h"
#include "gallium/pipeline.h"

/* A cube map's. Stores hold every layer of a level, and are resolved whole. */
#define MAX_LAYERS 6

/* Up to this level of 255 in one channel, and with nothing in the others, a colour is an id. */
#define LAST_TELLING_ID 8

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

unsigned
silk_forced_samples(const struct silk_context *ctx)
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

void
silk_note_uniform_color(struct silk_context *ctx)
{
   const struct silk_shader_info *info = silk_fragment_info(ctx);
   const struct lp_jit_buffer uniforms =
      silk_describe_constants(ctx->stages[PIPE_SHADER_FRAGMENT].constants);
   if (ctx->draws_ids || !has_uniform_color(info) || uniforms.num_elements < info->uniform_B)
      return;

   unsigned zeros = 0, first_ids = 0;
   for (unsigned c = 0; c < 3; c++) {
      const float shade = 255 * uniforms.f[info->color_uniforms_B[c] / 4];
      zeros += shade == 0;
      first_ids +=
         shade > 0.5f && shade < LAST_TELLING_ID + 0.5f && fabsf(shade - roundf(shade)) < 0.001f;
   }
   ctx->draws_ids = zeros == 2 && first_ids == 1;
   ctx->dirty |= ctx->draws_ids ? SILK_DIRTY_PIPELINE : 0;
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
   if ((ctx->draws_ids && has_uniform_color(info)) || colors_by_primitive_id(info))
      return "its colours look like ids";
   if (silk_draws_smooth(ctx->rasterizer, reduced_prim))
      return "it is smooth already";
   if (depth && silk_resource(depth->texture)->has_pixel_depths && tests->depth_enabled &&
       (tests->depth_func & SILK_EQUAL) && tests->depth_func != PIPE_FUNC_ALWAYS)
      return "it must match depths that were drawn without samples";
   return NULL;
}

bool
silk_draw_uses_forced_samples(struct silk_context *ctx, enum mesa_prim reduced_prim)
{
   const char *reason = reason_to_skip_draw(ctx, reduced_prim);
   if (reason)
      silk_log("a draw covers whole pixels: %s", reason);
   return !reason;
}

void
silk_note_depth_writes(struct silk_context *ctx, bool antialiased)
{
   const struct pipe_depth_stencil_alpha_state *tests = ctx->depth_stencil;
   struct pipe_surface *depth = ctx->framebuffer.zsbuf;
   if (!depth || !tests->depth_enabled || !tests->depth_writemask || silk_settings()->samples <= 1)
      return;

   /* A scissored or masked clear arrives as a draw that always passes. */
   struct silk_resource *resource = silk_resource(depth->texture);
   if (tests->depth_func == PIPE_FUNC_ALWAYS && !has_multisampling_on(ctx->rasterizer))
      resource->has_pixel_depths = false;
   else if (!antialiased && !ctx->scene.target.forced)
      resource->has_pixel_depths = true;
}

static bool
repeats_or_clamps(unsigned wrap)
{
   return wrap == PIPE_TEX_WRAP_REPEAT || wrap == PIPE_TEX_WRAP_CLAMP_TO_EDGE ||
          wrap == PIPE_TEX_WRAP_CLAMP;
}

bool
silk_texture_holds_ids(const struct silk_stage *stage, unsigned unit)
{
   const struct pipe_sampler_view *view = stage->views[unit];
   if (!(stage->state->bindings.compared_textures >> unit & 1) || !view || !stage->samplers[unit])
      return false;

   const struct silk_resource *resource = silk_resource(view->texture);
   const struct pipe_sampler_state *sampler = &stage->samplers[unit]->base;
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
   return holds;
}
