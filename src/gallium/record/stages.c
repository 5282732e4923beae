/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/stages.h"

#include "util/u_prim.h"

#include "gallium/record/access.h"
#include "geometry/stages/geometry_shader.h"
#include "geometry/stages/tessellation.h"

/* A patch can become 8192 triangles, and commonly becomes far fewer. */
#define PATCH_AMPLIFICATION 256

static const struct shader_info *
nir_info_of(const struct silk_context *ctx, enum pipe_shader_type type)
{
   return ctx->stages[type].state ? silk_nir_info(ctx->stages[type].state->shader) : NULL;
}

const struct silk_shader_state *
silk_last_vertex_stage(const struct silk_context *ctx)
{
   const struct silk_stage *stages = ctx->stages;
   return stages[PIPE_SHADER_GEOMETRY].state    ? stages[PIPE_SHADER_GEOMETRY].state
          : stages[PIPE_SHADER_TESS_EVAL].state ? stages[PIPE_SHADER_TESS_EVAL].state
                                                : stages[PIPE_SHADER_VERTEX].state;
}

bool
silk_has_stages(const struct silk_context *ctx, enum mesa_prim mode)
{
   return silk_last_vertex_stage(ctx)->stage != PIPE_SHADER_VERTEX || ctx->stream_target_count ||
          mode >= MESA_PRIM_LINES_ADJACENCY;
}

static struct silk_domain
domain_of(const struct shader_info *info)
{
   return (struct silk_domain){
      .shape = u_tess_prim_from_shader(info->tess._primitive_mode),
      .spacing =
         info->tess.spacing == TESS_SPACING_FRACTIONAL_ODD    ? PIPE_TESS_SPACING_FRACTIONAL_ODD
         : info->tess.spacing == TESS_SPACING_FRACTIONAL_EVEN ? PIPE_TESS_SPACING_FRACTIONAL_EVEN
                                                              : PIPE_TESS_SPACING_EQUAL,
      .is_counterclockwise = info->tess.ccw,
      .gives_points = info->tess.point_mode,
   };
}

enum mesa_prim
silk_rasterized_prim(const struct silk_context *ctx, enum mesa_prim mode)
{
   const struct shader_info *geometry = nir_info_of(ctx, PIPE_SHADER_GEOMETRY),
                            *evaluation = nir_info_of(ctx, PIPE_SHADER_TESS_EVAL);
   if (geometry)
      return u_reduced_prim(geometry->gs.output_primitive);
   if (evaluation)
      return evaluation->tess.point_mode ? MESA_PRIM_POINTS
                                         : u_reduced_prim(domain_of(evaluation).shape);
   return u_reduced_prim(mode);
}

static const struct silk_capture *
record_capture(struct silk_context *ctx, enum mesa_prim reduced_prim)
{
   const struct silk_shader_state *last = silk_last_vertex_stage(ctx);
   const struct pipe_stream_output_info *layout = &last->stream_output;
   struct silk_capture *capture =
      silk_scene_alloc(ctx->scene,
                       sizeof(*capture) + sizeof(capture->words[0]) * 4 * layout->num_outputs);
   if (!capture)
      return NULL;

   *capture = (struct silk_capture){.corner_count = mesa_vertices_per_prim(reduced_prim)};
   unsigned words[PIPE_MAX_SO_BUFFERS] = {0};
   for (const struct pipe_stream_output *output = layout->output;
        output < layout->output + layout->num_outputs; output++) {
      const unsigned buffer = output->output_buffer;
      capture->buffers[buffer].stream = output->stream;
      for (unsigned c = 0;
           c < output->num_components && output->dst_offset + c < layout->stride[buffer];
           c++, words[buffer]++)
         capture->words[capture->word_count++] =
            (struct silk_captured_word){last->shader->info.outputs.reg[4 * output->register_index +
                                                                       output->start_component + c],
                                        buffer, output->dst_offset + c};
   }

   for (unsigned i = 0; i < ctx->stream_target_count; i++) {
      struct silk_stream_target *target = (struct silk_stream_target *)ctx->stream_targets[i];
      if (!target || !layout->stride[i])
         continue;
      struct silk_resource *buffer = silk_resource(target->base.buffer);
      const uint32_t start_B = MIN2(target->base.buffer_offset, buffer->base.width0);
      const uint32_t size_B = MIN2(target->base.buffer_size, buffer->base.width0 - start_B);
      const struct silk_extent extent = {start_B, (size_t)start_B + size_B};
      capture->buffers[i].data =
         silk_use_linear(ctx, buffer, SILK_USE_EARLY | SILK_USE_WRITE, extent) + start_B;
      capture->buffers[i].size_B = size_B;
      capture->buffers[i].stride_B = target->stride_B = 4 * layout->stride[i];
      capture->buffers[i].offset_B = &target->offset_B;
      capture->buffers[i].is_dense = words[i] == layout->stride[i];
   }
   return capture;
}

const struct silk_stages *
silk_record_stages(struct silk_context *ctx, enum mesa_prim reduced_prim)
{
   const struct shader_info *control = nir_info_of(ctx, PIPE_SHADER_TESS_CTRL),
                            *evaluation = nir_info_of(ctx, PIPE_SHADER_TESS_EVAL),
                            *geometry = nir_info_of(ctx, PIPE_SHADER_GEOMETRY);
   struct silk_stages stages = {
      .run = evaluation ? silk_tessellate : silk_run_geometry_shader,
      .vertex_outputs = &ctx->stages[PIPE_SHADER_VERTEX].state->shader->info.outputs,
      .control_vertices = control ? MAX2(control->tess.tcs_vertices_out, 1) : 0,
      .capture = ctx->stream_target_count ? record_capture(ctx, reduced_prim) : NULL,
      .counts = silk_counts_primitives(ctx),
   };
   for (unsigned i = 0; i < SILK_LATER_STAGES; i++) {
      const struct silk_shader_state *state = ctx->stages[PIPE_SHADER_TESS_CTRL + i].state;
      stages.shaders[i].funcs = state ? silk_scene_use_shader(ctx->scene, state->shader) : NULL;
      stages.shaders[i].info = state ? &state->shader->info : NULL;
   }
   memcpy(stages.default_levels, ctx->outer_levels, sizeof(ctx->outer_levels));
   memcpy(stages.default_levels + 4, ctx->inner_levels, sizeof(ctx->inner_levels));
   if (evaluation)
      stages.domain = domain_of(evaluation);
   if (geometry) {
      stages.invocations = MAX2(geometry->gs.invocations, 1);
      stages.max_vertices = geometry->gs.vertices_out;
      stages.emitted_corners = mesa_vertices_per_prim(reduced_prim);
   }
   ctx->scene->has_stages = true;
   return silk_scene_copy(ctx->scene, &stages, sizeof(stages));
}

unsigned
silk_amplification(const struct silk_stages *stages)
{
   const unsigned emitted = MAX2(stages->invocations * stages->max_vertices, 1);
   return (stages->shaders[SILK_EVALUATION_STAGE].funcs ? PATCH_AMPLIFICATION : 1) * emitted - 1;
}
