/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/draw_module/bind.h"
#include "gallium/record/access.h"
#include "gallium/record/descriptors.h"

static void *
module_shader(struct draw_context *draw, struct silk_shader_state *state)
{
   if (!state || state->draw_module)
      return state ? state->draw_module : NULL;

   if (!silk_can_compile())
      return NULL;

   const struct pipe_shader_state template = {
      .type = PIPE_SHADER_IR_NIR,
      .ir.nir = state->nir,
      .stream_output = state->stream_output,
   };
   if (state->stage == PIPE_SHADER_VERTEX)
      state->draw_module = draw_create_vertex_shader(draw, &template);
   else if (state->stage == PIPE_SHADER_TESS_CTRL)
      state->draw_module = draw_create_tess_ctrl_shader(draw, &template);
   else if (state->stage == PIPE_SHADER_TESS_EVAL)
      state->draw_module = draw_create_tess_eval_shader(draw, &template);
   else
      state->draw_module = draw_create_geometry_shader(draw, &template);
   if (state->draw_module)
      state->nir = NULL;
   return state->draw_module;
}

static void
bind_resources(struct draw_context *draw, enum pipe_shader_type type, struct silk_stage *stage)
{
   const struct silk_shader_info *info = &stage->state->bindings;
   for (unsigned i = 0; i < LP_MAX_TGSI_CONST_BUFFERS; i++) {
      const struct lp_jit_buffer buffer = silk_describe_constants(&stage->constants[i]);
      draw_set_mapped_constant_buffer(draw, type, i, buffer.u, buffer.num_elements);
   }
   for (unsigned i = 0; i < SILK_MAX_STORAGE_BUFFERS; i++) {
      const struct lp_jit_buffer buffer = silk_describe_storage(&stage->storage[i]);
      draw_set_mapped_shader_buffer(draw, type, i, buffer.u, buffer.num_elements);
   }

   draw_set_samplers(draw, type, (struct pipe_sampler_state **)stage->samplers,
                     silk_info_sampler_states(info));
   draw_set_sampler_views(draw, type, stage->views, info->textures);
   for (unsigned i = 0; i < info->textures; i++) {
      if (!stage->views[i])
         continue;
      struct lp_jit_texture t = silk_describe_texture(stage->views[i]);
      const unsigned samples = stage->views[i]->texture->nr_samples;
      draw_set_mapped_texture(draw, type, i, t.width, t.height, t.depth, t.first_level,
                              samples > 1 ? 0 : t.last_level, samples,
                              t.mip_offsets[LP_JIT_TEXTURE_SAMPLE_STRIDE], t.base, t.row_stride,
                              t.img_stride, t.mip_offsets);
   }

   draw_set_images(draw, type, stage->images, info->images);
   for (unsigned i = 0; i < info->images; i++) {
      const struct lp_jit_image m = silk_describe_image(&stage->images[i]);
      draw_set_mapped_image(draw, type, i, m.width, m.height, m.depth, m.base, m.row_stride,
                            m.img_stride, m.num_samples, m.sample_stride);
   }
}

static void
bind_buffers(struct silk_context *ctx, struct draw_context *draw,
             const struct silk_shader_state *last)
{
   const struct silk_vertex_elements *elements = ctx->vertex_elements;
   draw_set_vertex_elements(draw, elements->count, elements->elements);
   draw_set_vertex_buffers(draw, ctx->vertex_buffer_count, ctx->vertex_buffers);
   for (unsigned i = 0; i < ctx->vertex_buffer_count; i++) {
      const struct silk_resource *buffer = silk_resource(ctx->vertex_buffers[i].buffer.resource);
      draw_set_mapped_vertex_buffer(draw, i, buffer ? buffer->data : NULL,
                                    buffer ? buffer->base.width0 : 0);
   }

   struct draw_so_target *targets[PIPE_MAX_SO_BUFFERS] = {0};
   for (unsigned i = 0; i < ctx->stream_target_count; i++) {
      struct silk_stream_target *target = silk_stream_target(ctx->stream_targets[i]);
      if (!target)
         continue;
      silk_access_linear(ctx, silk_resource(target->base.target.buffer), SILK_WRITE);
      silk_buffer_renew(silk_resource(target->base.target.buffer));
      target->stride_B = 4 * last->stream_output.stride[i];
      targets[i] = &target->base;
   }
   draw_set_mapped_so_targets(draw, ctx->stream_target_count, targets);
}

bool
silk_draw_module_bind(struct silk_context *ctx, struct draw_context *draw)
{
   void *shaders[PIPE_SHADER_FRAGMENT];
   const struct silk_shader_state *last = NULL;
   for (enum pipe_shader_type type = 0; type < PIPE_SHADER_FRAGMENT; type++) {
      struct silk_stage *stage = &ctx->stages[type];
      shaders[type] = module_shader(draw, stage->state);
      if (!stage->state)
         continue;
      if (!shaders[type] || !silk_access_stage(ctx, type, true))
         return false;
      bind_resources(draw, type, stage);
      last = stage->state;
   }
   if (!last)
      return false;

   draw_bind_vertex_shader(draw, shaders[PIPE_SHADER_VERTEX]);
   draw_bind_tess_ctrl_shader(draw, shaders[PIPE_SHADER_TESS_CTRL]);
   draw_bind_tess_eval_shader(draw, shaders[PIPE_SHADER_TESS_EVAL]);
   draw_bind_geometry_shader(draw, shaders[PIPE_SHADER_GEOMETRY]);
   draw_set_tess_state(draw, ctx->outer_levels, ctx->inner_levels);
   bind_buffers(ctx, draw, last);

   const bool counts = ctx->counting_queries && !ctx->queries_paused;
   draw_collect_pipeline_statistics(draw, counts);
   draw_collect_primitives_generated(draw, counts);
   return true;
}

void
silk_draw_module_unbind(struct draw_context *draw)
{
   struct draw_so_target *no_targets[PIPE_MAX_SO_BUFFERS] = {0};
   draw_set_mapped_so_targets(draw, 0, no_targets);
   draw_set_vertex_buffers(draw, 0, NULL);
   draw_bind_geometry_shader(draw, NULL);
   draw_bind_tess_eval_shader(draw, NULL);
   draw_bind_tess_ctrl_shader(draw, NULL);
   draw_bind_vertex_shader(draw, NULL);
}
