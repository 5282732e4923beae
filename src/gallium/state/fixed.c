/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Fixed-function state. It is only stored here; gallium/record makes sense of it. */
#include "util/u_framebuffer.h"

#include "gallium/record/flush.h"
#include "gallium/state/init.h"

static struct silk_context *
changed(struct pipe_context *pipe)
{
   silk_context(pipe)->dirty |= SILK_DIRTY_PIPELINE;
   return silk_context(pipe);
}

static void
delete_state(UNUSED struct pipe_context *pipe, void *state)
{
   silk_free_small(state);
}

static void *
create_blend(struct pipe_context *pipe, const struct pipe_blend_state *state)
{
   return silk_create_object(pipe, state, sizeof(*state));
}

static void
bind_blend(struct pipe_context *pipe, void *state)
{
   changed(pipe)->blend = state;
}

static void *
create_rasterizer(struct pipe_context *pipe, const struct pipe_rasterizer_state *state)
{
   return silk_create_object(pipe, state, sizeof(*state));
}

static void
bind_rasterizer(struct pipe_context *pipe, void *state)
{
   changed(pipe)->rasterizer = state;
}

static void *
create_depth_stencil(struct pipe_context *pipe, const struct pipe_depth_stencil_alpha_state *state)
{
   return silk_create_object(pipe, state, sizeof(*state));
}

static void
bind_depth_stencil(struct pipe_context *pipe, void *state)
{
   changed(pipe)->depth_stencil = state;
}

static void *
create_vertex_elements(struct pipe_context *pipe, unsigned count,
                       const struct pipe_vertex_element *elements)
{
   struct silk_vertex_elements *state = silk_create_object(pipe, NULL, sizeof(*state));
   if (state && count) {
      state->count = count;
      memcpy(state->elements, elements, count * sizeof(*elements));
   }
   return state;
}

static void
bind_vertex_elements(struct pipe_context *pipe, void *state)
{
   silk_context(pipe)->vertex_elements = state;
   silk_context(pipe)->dirty |= SILK_DIRTY_ATTRIBUTES;
}

static void *
create_sampler(struct pipe_context *pipe, const struct pipe_sampler_state *state)
{
   return silk_create_object(pipe, state, sizeof(*state));
}

static void
delete_sampler(struct pipe_context *pipe, void *state)
{
   for (struct silk_stage *stage = silk_context(pipe)->stages;
        stage < silk_context(pipe)->stages + SILK_STAGES; stage++) {
      for (unsigned i = 0; i < SILK_MAX_TEXTURES; i++)
         stage->samplers[i] = stage->samplers[i] == state ? NULL : stage->samplers[i];
   }
   silk_free_small(state);
}

static void
set_framebuffer(struct pipe_context *pipe, const struct pipe_framebuffer_state *state)
{
   struct silk_context *ctx = silk_context(pipe);
   if (util_framebuffer_state_equal(&ctx->framebuffer, state))
      return;
   SILK_ENTRY(ctx);
   silk_flush(ctx, "another framebuffer is bound");
   util_copy_framebuffer_state(&ctx->framebuffer, state);
}

static void
set_viewports(struct pipe_context *pipe, unsigned first, unsigned count,
              const struct pipe_viewport_state *viewports)
{
   memcpy(&changed(pipe)->viewports[first], viewports, count * sizeof(*viewports));
}

static void
set_scissors(struct pipe_context *pipe, unsigned first, unsigned count,
             const struct pipe_scissor_state *scissors)
{
   memcpy(&changed(pipe)->scissors[first], scissors, count * sizeof(*scissors));
}

static void
set_blend_color(struct pipe_context *pipe, const struct pipe_blend_color *color)
{
   changed(pipe)->blend_color = *color;
}

static void
set_stencil_ref(struct pipe_context *pipe, const struct pipe_stencil_ref reference)
{
   changed(pipe)->stencil_ref = reference;
}

static void
set_polygon_stipple(struct pipe_context *pipe, const struct pipe_poly_stipple *stipple)
{
   changed(pipe)->polygon_stipple = *stipple;
}

static void
set_sample_mask(struct pipe_context *pipe, unsigned mask)
{
   changed(pipe)->sample_mask = mask;
}

static void
set_min_samples(struct pipe_context *pipe, unsigned samples)
{
   changed(pipe)->min_samples = samples;
}

static void
set_sample_locations(struct pipe_context *pipe, size_t size, const uint8_t *locations)
{
   struct silk_context *ctx = changed(pipe);
   ctx->has_sample_locations = size && locations;
   if (ctx->has_sample_locations)
      memcpy(ctx->sample_locations, locations, MIN2(size, sizeof(ctx->sample_locations)));
}

/* A draw with sample locations of its own stores a depth for each sample, never a plane, so
 * the depths are evaluated already. */
static void
evaluate_depth_buffer(UNUSED struct pipe_context *pipe)
{
}

/* Only a technique may need it, and it comes with every change to a vertex shader's uniforms. */
static void
set_projection(struct pipe_context *pipe, const float *matrix)
{
   struct silk_context *ctx = silk_context(pipe);
   if (matrix || ctx->has_projection)
      ctx->dirty |= SILK_DIRTY_PROJECTION;
   ctx->has_projection = matrix;
   if (matrix)
      memcpy(ctx->projection, matrix, sizeof(ctx->projection));
}

/* Mesa turns clip planes into clip distances, as the screen asks. */
static void
ignore_clip_planes(UNUSED struct pipe_context *pipe, UNUSED const struct pipe_clip_state *planes)
{
}

static void
set_tess_state(struct pipe_context *pipe, const float outer[4], const float inner[2])
{
   struct silk_context *ctx = changed(pipe);
   memcpy(ctx->outer_levels, outer, sizeof(ctx->outer_levels));
   memcpy(ctx->inner_levels, inner, sizeof(ctx->inner_levels));
}

static void
set_patch_vertices(struct pipe_context *pipe, uint8_t count)
{
   silk_context(pipe)->patch_vertices = count;
}

void
silk_init_state(struct pipe_context *pipe)
{
   pipe->create_blend_state = create_blend;
   pipe->bind_blend_state = bind_blend;
   pipe->create_rasterizer_state = create_rasterizer;
   pipe->bind_rasterizer_state = bind_rasterizer;
   pipe->create_depth_stencil_alpha_state = create_depth_stencil;
   pipe->bind_depth_stencil_alpha_state = bind_depth_stencil;
   pipe->create_vertex_elements_state = create_vertex_elements;
   pipe->bind_vertex_elements_state = bind_vertex_elements;
   pipe->delete_blend_state = pipe->delete_rasterizer_state = delete_state;
   pipe->delete_depth_stencil_alpha_state = pipe->delete_vertex_elements_state = delete_state;
   pipe->create_sampler_state = create_sampler;
   pipe->delete_sampler_state = delete_sampler;

   pipe->set_framebuffer_state = set_framebuffer;
   pipe->set_viewport_states = set_viewports;
   pipe->set_scissor_states = set_scissors;
   pipe->set_blend_color = set_blend_color;
   pipe->set_stencil_ref = set_stencil_ref;
   pipe->set_polygon_stipple = set_polygon_stipple;
   pipe->set_sample_mask = set_sample_mask;
   pipe->set_min_samples = set_min_samples;
   pipe->set_sample_locations = set_sample_locations;
   pipe->evaluate_depth_buffer = evaluate_depth_buffer;
   pipe->set_clip_state = ignore_clip_planes;
   pipe->set_projection = set_projection;
   pipe->set_tess_state = set_tess_state;
   pipe->set_patch_vertices = set_patch_vertices;
}
