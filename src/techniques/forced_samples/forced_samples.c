/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/forced_samples/forced_samples.h"

#include "base/log.h"
#include "config/effects.h"
#include "gallium/record/flush.h"
#include "gallium/record/geometry_state.h"
#include "techniques/forced_samples/dataflow.h"
#include "techniques/forced_samples/follow.h"
#include "techniques/forced_samples/overlay.h"
#include "techniques/forced_samples/reads.h"
#include "techniques/forced_samples/targets.h"

/* Of the latest draw. */
struct context_state {
   uint32_t followed;
   bool draws_id, has_edges, is_only_for_show;
   enum silk_contents source; /* see silk_note_contents() */
};

static struct context_state *
state_of(const struct silk_context *ctx)
{
   return ctx->technique_states[SILK_SLOT_FORCED_SAMPLES];
}

static bool
is_wanted(void)
{
   return silk_settings()->samples > 1;
}

/* The flag comes from our patch to Mesa's state tracker. Mesa's own draws, for pixel rectangles,
 * bitmaps, clears and blits, never have it, and have no line width. */
static bool
has_multisampling_on(const struct pipe_rasterizer_state *raster)
{
   return raster->multisample_enabled ||
          (silk_settings()->ignores_opt_out && raster->line_width > 0);
}

/* A target that was begun by a clear, or by other draws, gets samples when a draw brings some. */
static void
before_draw(struct silk_context *ctx)
{
   if (ctx->has_target && ctx->scene->target.pattern->count == 1 &&
       (ctx->stages[PIPE_SHADER_FRAGMENT].dirty & SILK_DIRTY_TEXTURES) &&
       silk_find_followed(ctx, NULL) && !silk_reason_to_skip_target(ctx, 0))
      silk_flush(ctx, "its target gets forced samples");
}

/* Whether a pixel's first sample is just what the pixel would be without any. */
static bool
keeps_centers(const struct silk_context *ctx)
{
   return silk_pattern_has_center(ctx->scene->target.pattern) &&
          (silk_settings()->aa == SILK_AA_MSAA || silk_settings()->aa == SILK_AA_SSAA);
}

static void
note_changes(struct silk_context *ctx)
{
   struct context_state *state = state_of(ctx);
   const unsigned dirty = ctx->stages[PIPE_SHADER_FRAGMENT].dirty;
   if (!ctx->scene->target.hides_samples || !(dirty || (ctx->dirty & SILK_DIRTY_PIPELINE)))
      return;

   const uint32_t followed = silk_find_followed(ctx, NULL);
   const bool draws_id = silk_draws_id(ctx);
   if (followed || state->followed || draws_id != state->draws_id)
      ctx->dirty |= SILK_DIRTY_PIPELINE;
   state->followed = followed;
   state->draws_id = draws_id;
   if (state->has_edges && !(ctx->dirty & SILK_DIRTY_PIPELINE))
      silk_note_contents(ctx, state->source, state->is_only_for_show);
}

/* Order-independent transparency sums fragments in layers, often with multisampling off because
 * its buffers have none. Only the pass that makes a picture of them sees their samples. */
static bool
sums_layers(const struct silk_context *ctx)
{
   const struct pipe_framebuffer_state *framebuffer = &ctx->framebuffer;
   return framebuffer->nr_cbufs && framebuffer->cbufs[0] && ctx->blend->rt[0].blend_enable &&
          silk_capacity_of(framebuffer, 0) < SILK_HOLDS_PICTURE && keeps_centers(ctx);
}

static bool
tests_depth(const struct silk_context *ctx)
{
   return ctx->framebuffer.zsbuf && ctx->depth_stencil->depth_enabled &&
          ctx->depth_stencil->depth_func != PIPE_FUNC_ALWAYS;
}

/* Deferred engines turn multisampling off for the same reason. As this may also be a request for
 * exact values, the samples count only in a window that is shown. */
static bool
fills_g_buffer(const struct silk_context *ctx)
{
   const struct pipe_framebuffer_state *framebuffer = &ctx->framebuffer;
   const unsigned last = framebuffer->nr_cbufs - 1;
   return framebuffer->nr_cbufs > 1 && framebuffer->cbufs[last] && tests_depth(ctx) &&
          silk_capacity_of(framebuffer, last) < SILK_HOLDS_PICTURE && keeps_centers(ctx) &&
          ctx->rasterizer->line_width > 0;
}

static const char *
reason_to_skip_draw(const struct silk_context *ctx, enum mesa_prim reduced_prim)
{
   const struct silk_shader_info *info = silk_fragment_info(ctx);
   const struct pipe_depth_stencil_alpha_state *tests = ctx->depth_stencil;
   const struct pipe_surface *depth = ctx->framebuffer.zsbuf;
   const uint64_t sample_regs =
      BITFIELD64_RANGE(SILK_IN_SAMPLE_ID, 4) | BITFIELD64_RANGE(SILK_IN_POSITIONS, 8);

   if (!has_multisampling_on(ctx->rasterizer) && !sums_layers(ctx) && !fills_g_buffer(ctx))
      return "GL_MULTISAMPLE is off, or it moves pixels";
   if (!state_of(ctx)->followed && !silk_is_scene_target(ctx))
      return "its target has no depth";
   if (info->side_effects)
      return "its shader has side effects";
   if (info->system_regs & sample_regs)
      return "its shader could see the samples";
   if (state_of(ctx)->draws_id && !keeps_centers(ctx))
      return "its colours look like ids";
   if (silk_draws_smooth(ctx->rasterizer, reduced_prim))
      return "it is smooth already";
   if (depth && silk_notes_of(depth->texture)->has_pixel_depths && tests->depth_enabled &&
       (tests->depth_func & SILK_EQUAL) && tests->depth_func != PIPE_FUNC_ALWAYS)
      return "it must match depths that were drawn without samples";
   return NULL;
}

/* Lines and points keep the shapes that they have without samples, so that they cover the same
 * centres. A program that expects one sample also expects no varying to leave its vertices' range,
 * but one that finds its own pixel in a texture must stay at the centre. */
static void
give_samples(const struct silk_context *ctx, struct silk_plan *plan)
{
   const struct silk_dataflow dataflow = silk_dataflow_of(&ctx->stages[PIPE_SHADER_FRAGMENT]);
   plan->pattern = ctx->scene->target.pattern;
   plan->clamps_varyings =
      !state_of(ctx)->followed || (!(state_of(ctx)->followed & dataflow.decisive_units) &&
                                   (silk_fragment_info(ctx)->system_regs >> SILK_IN_FRAG_X & 1));
   if (plan->reduced_prim == MESA_PRIM_TRIANGLES && silk_fills_polygons(&plan->raster) &&
       !tests_depth(ctx))
      plan->picks_alternate = silk_is_overlay;
}

static void
note_depth_writes(struct silk_context *ctx, bool antialiased)
{
   const struct pipe_depth_stencil_alpha_state *tests = ctx->depth_stencil;
   struct pipe_surface *depth = ctx->framebuffer.zsbuf;
   if (!depth || !tests->depth_enabled || !tests->depth_writemask)
      return;

   /* A scissored or masked clear arrives as a draw that always passes. */
   if (tests->depth_func == PIPE_FUNC_ALWAYS && !has_multisampling_on(ctx->rasterizer))
      silk_notes_of(depth->texture)->has_pixel_depths = false;
   else if (!antialiased && !ctx->scene->target.hides_samples)
      silk_notes_of(depth->texture)->has_pixel_depths = true;
}

/* A pass that reads nothing but what it follows makes no more of it than that was. */
static void
note_edges(struct silk_context *ctx, bool antialiased)
{
   struct context_state *state = state_of(ctx);
   state->has_edges = antialiased || state->followed;
   state->source = SILK_HOLDS_NO_EDGES;
   state->is_only_for_show =
      antialiased && !has_multisampling_on(ctx->rasterizer) && !sums_layers(ctx);
   u_foreach_bit (unit, state->followed)
      state->is_only_for_show |=
         silk_notes_of(ctx->stages[PIPE_SHADER_FRAGMENT].views[unit]->texture)->is_only_for_show;
   if (!tests_depth(ctx) && !ctx->blend->rt[0].blend_enable &&
       state->followed == BITFIELD_MASK(silk_fragment_info(ctx)->textures))
      silk_find_followed(ctx, &state->source);
   if (state->has_edges || state->draws_id)
      silk_note_contents(ctx, state->source, state->is_only_for_show);
}

static void
plan_draw(struct silk_context *ctx, struct silk_plan *plan)
{
   if (plan->is_alternate)
      return;
   if (ctx->scene->target.hides_samples && !plan->declines_samples) {
      const char *reason = reason_to_skip_draw(ctx, plan->reduced_prim);
      if (reason) {
         silk_log_reason(reason, "a draw covers whole pixels");
         silk_note_obstacle(SILK_EFFECT_SAMPLES,
                            "no draw could have samples, most often because GL_MULTISAMPLE is off; "
                            "try SILK_FORCE=always, and SILK_DEBUG=log for the reasons",
                            SILK_OBSTACLE_LIKELY);
      } else {
         give_samples(ctx, plan);
      }
   }
   if (ctx->scene->target.hides_samples)
      note_edges(ctx, plan->pattern->count > 1);
   note_depth_writes(ctx, plan->pattern->count > 1);
}

/* A draw that is recorded leaves its notes, even if its condition then skips it. They change
 * nothing once a picture has been drawn with samples. */
static bool
needs_whole_passes(const struct silk_context *ctx)
{
   const struct pipe_framebuffer_state *framebuffer = &ctx->framebuffer;
   return ctx->condition && ctx->rasterizer &&
          !(ctx->scene->target.hides_samples && has_multisampling_on(ctx->rasterizer) &&
            framebuffer->nr_cbufs == 1 && framebuffer->cbufs[0] && !silk_draws_id(ctx) &&
            silk_notes_of(framebuffer->cbufs[0]->texture)->contents == SILK_HOLDS_PICTURE);
}

const struct silk_technique silk_forced_samples_technique = {
   .slot = SILK_SLOT_FORCED_SAMPLES,
   .context_B = sizeof(struct context_state),
   .is_wanted = is_wanted,
   .scan_shader = silk_scan_dataflow,
   .choose_samples = silk_choose_forced_samples,
   .prepare_textures = silk_choose_texture_resolves,
   .prepare_read = silk_choose_read_resolve,
   .copies_samples = silk_copies_forced_samples,
   .before_draw = before_draw,
   .note_changes = note_changes,
   .plan_draw = plan_draw,
   .finish_draw = silk_record_following,
   .needs_whole_passes = needs_whole_passes,
};
