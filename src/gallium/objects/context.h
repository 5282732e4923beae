/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A context: the bound state, and the scene that draws are recorded into. */
#pragma once

#include "pipe/p_context.h"
#include "util/format/u_format.h"
#include "util/u_inlines.h"

#include "base/float_mode.h"
#include "base/spare.h"
#include "gallium/objects/screen.h"

#define SILK_STAGES (PIPE_SHADER_COMPUTE + 1)

struct silk_shader_state {
   struct silk_shader *shader;
   enum pipe_shader_type stage;
   struct silk_code **lookups; /* the latest for each of its functions, each holding a reference */
   struct silk_code *hot_code[SILK_HOT_FORMS];   /* the latest, likewise; may be NULL */
   struct pipe_stream_output_info stream_output; /* whose register indices are varying slots */
   uint32_t notes[SILK_TECHNIQUE_SLOTS][6];
};

struct silk_stream_target {
   struct pipe_stream_output_target base;
   uint32_t offset_B, stride_B; /* where the next vertex goes, and of those last written */
};

struct silk_vertex_elements {
   unsigned count;
   struct pipe_vertex_element elements[PIPE_MAX_ATTRIBS];
};

/* What has changed since a stage's bindings were last recorded. */
enum silk_stage_dirty {
   SILK_DIRTY_UNIFORMS = 1 << 0,
   SILK_DIRTY_BUFFERS = 1 << 1,
   SILK_DIRTY_TEXTURES = 1 << 2,
   SILK_DIRTY_STAGE = (1 << 3) - 1,
};

struct silk_stage {
   struct silk_shader_state *state;
   struct pipe_constant_buffer constants[SILK_MAX_CONSTANT_BUFFERS];
   struct silk_array uniforms; /* our copy of buffer 0 */
   struct pipe_shader_buffer storage[SILK_MAX_STORAGE_BUFFERS];
   struct pipe_sampler_view *views[SILK_MAX_TEXTURES];
   struct pipe_sampler_state *samplers[SILK_MAX_TEXTURES];
   struct pipe_image_view images[SILK_MAX_IMAGES];

   unsigned dirty;
   struct silk_bindings bindings; /* as recorded in the scene */
   struct silk_lookup_needs {
      uint32_t fetched_textures; /* those that are read from MSAA surfaces */
      bool quads, derivs; /* for levels of detail; the latter are the varyings' registers of them */
   } needs;
};

enum silk_dirty {
   SILK_DIRTY_PIPELINE = 1 << 0, /* anything that the geometry and fragment states hold */
   SILK_DIRTY_ATTRIBUTES = 1 << 1,
   SILK_DIRTY_FRAGMENT_DRAW = 1 << 2,
   SILK_DIRTY_PROJECTION = 1 << 3,
   SILK_DIRTY_STAGE_BINDINGS = 1 << 4, /* of the stages after the vertex shader */
   SILK_DIRTY_ALL = (1 << 5) - 1,
};

struct silk_context {
   struct pipe_context base;
   struct silk_timeline timeline;
   struct silk_scene_pool scenes;
   struct silk_scene *scene;             /* the one being recorded; a flush replaces it */
   struct silk_storage *resolved_into;   /* by the scene's resolve; may be NULL */
   struct pipe_fence_handle *open_fence; /* that waits for the scene; may be NULL */
   struct blitter_context *blitter;

   struct silk_stage stages[SILK_STAGES];
   struct pipe_framebuffer_state framebuffer;
   struct pipe_blend_state *blend;
   struct pipe_rasterizer_state *rasterizer;
   struct pipe_depth_stencil_alpha_state *depth_stencil;
   struct silk_vertex_elements *vertex_elements;
   struct pipe_vertex_buffer vertex_buffers[PIPE_MAX_ATTRIBS];
   unsigned vertex_buffer_count;
   unsigned entry_depth; /* see SILK_ENTRY() */
   struct pipe_stream_output_target *stream_targets[PIPE_MAX_SO_BUFFERS];
   unsigned stream_target_count;
   enum mesa_prim stream_primitive;
   struct pipe_viewport_state viewports[PIPE_MAX_VIEWPORTS];
   struct pipe_scissor_state scissors[PIPE_MAX_VIEWPORTS];
   float projection[16];

   struct pipe_blend_color blend_color;
   struct pipe_stencil_ref stencil_ref;
   struct pipe_poly_stipple polygon_stipple;
   unsigned sample_mask, min_samples;
   uint8_t sample_locations[SILK_MAX_SAMPLES];
   bool has_sample_locations;
   bool has_projection; /* the vertex shader uses Mesa's own */
   uint8_t patch_vertices;
   float outer_levels[4], inner_levels[2];

   /* The parts of the latest draw, which the next one reuses unless they are dirty. */
   unsigned dirty;
   bool has_target;       /* the scene's target is the framebuffer */
   bool has_side_effects; /* the draw in hand does */
   unsigned small_reads;  /* since the last draw */
   uint64_t seen_renames; /* of the screen's */

   struct silk_draw recorded;
   enum mesa_prim recorded_reduced_prim; /* of what is rasterized */
   enum mesa_prim recorded_mode;         /* reduced, unless it has adjacency or patches */

   /* See gallium/record/query.h. */
   struct silk_query *occlusion_query, *condition;
   uint64_t query_scenes; /* the most that any query awaits */
   bool condition_inverted, queries_paused;
   enum pipe_render_cond_flag condition_mode;
   bool defers_condition;                     /* the draw in hand leaves it to the tiles */
   unsigned counting_queries;                 /* active ones that count vertices or primitives */
   struct silk_condition *recorded_condition; /* in the scene; may be NULL */

   struct silk_overrides overrides;
   void *technique_states[SILK_TECHNIQUE_SLOTS];

   uint64_t flushes, frames;
   struct silk_counters frame_start;
   uint64_t frame_start_ns; /* on the chain's clock */
   unsigned frame_samples;  /* the most of any target drawn in this frame; 0 if none was */
   bool frame_has_draws;
   bool lost;       /* memory ran out */
   bool owes_error; /* and glGetError has not said so yet */
   bool owes_reset; /* nor has the reset status */
};

static inline struct silk_context *
silk_context(struct pipe_context *pipe)
{
   return (struct silk_context *)pipe;
}

void silk_report_no_memory(struct silk_context *ctx);

/* Reports what has failed in the background. */
void silk_collect_errors(struct silk_context *ctx);

struct silk_context *silk_enter_context(struct silk_context *ctx);
void silk_leave_context(struct silk_context **ctx);

/* Begins every entry point that may submit a command. Leaving it starts those commands,
 * and waits if too much is in flight. */
#define SILK_ENTRY(ctx)                                                                        \
   SILK_DEFAULT_FLOAT_MODE();                                                                  \
   struct silk_context *entered_context __attribute__((cleanup(silk_leave_context), unused)) = \
      silk_enter_context(ctx)

/* Makes the next draw find the storage of its buffers again, and with `textures` of those too. */
void silk_forget_bindings(struct silk_context *ctx, bool textures);

/* Memory for an object of Gallium's: a copy of `from`, or zero if that is NULL. Mesa may go on
 * without one, so a failure is reported. Release it with silk_free_small(). */
void *silk_create_object(struct pipe_context *pipe, const void *from, size_t size_B);

/* A draw without a fragment shader reads and writes nothing. */
static inline const struct silk_shader_info *
silk_fragment_info(const struct silk_context *ctx)
{
   static const struct silk_shader_info empty;
   const struct silk_shader_state *state = ctx->stages[PIPE_SHADER_FRAGMENT].state;
   return state ? &state->shader->info : &empty;
}
