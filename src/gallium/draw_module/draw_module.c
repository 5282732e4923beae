/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/draw_module/draw_module.h"

#include "compiler/nir/nir.h"
#include "draw/draw_fs.h"
#include "draw/draw_pipe.h"
#include "draw/draw_private.h"
#include "draw/draw_vbuf.h"
#include "tgsi/tgsi_from_mesa.h"

#include "base/memory.h"
#include "gallium/draw_module/bind.h"
#include "gallium/record/geometry_state.h"
#include "gallium/record/pipeline.h"
#include "gallium/resource/resource.h"

/* Primitives are recorded in chunks, so that amplification cannot exhaust memory. */
#define CHUNK_PRIMITIVES 4096

struct silk_draw_module {
   struct draw_stage stage;   /* the end of the module's pipeline */
   struct vbuf_render render; /* only for its counts */
   struct silk_context *ctx;
   struct draw_context *draw;
   struct pipe_rasterizer_state raster;
   struct draw_fragment_shader wants_primitive_id;

   struct silk_outputs outputs;
   unsigned corners, primitive_count;
   struct silk_array vertices;
   uint8_t flags[CHUNK_PRIMITIVES];
};

static_assert(DRAW_PIPE_EDGE_FLAG_ALL == SILK_ALL_EDGES &&
                 DRAW_PIPE_RESET_STIPPLE == SILK_RESET_STIPPLE,
              "the module's flags are recorded as they are");

static void
record_chunk(struct silk_draw_module *draw_module)
{
   static const enum mesa_prim modes[] = {MESA_PRIM_POINTS, MESA_PRIM_LINES, MESA_PRIM_TRIANGLES};
   struct silk_context *ctx = draw_module->ctx;
   struct silk_scene *scene = &ctx->scene;
   const unsigned count = draw_module->primitive_count, length = count * draw_module->corners;
   const size_t size_B = draw_module->vertices.size_B;
   draw_module->primitive_count = draw_module->vertices.size_B = 0;
   if (!count || !silk_record_pipeline(ctx, modes[draw_module->corners - 1], &draw_module->outputs))
      return;

   const unsigned attribute_count = draw_module->outputs.reg_count / 4;
   const uint8_t *vertices = silk_scene_copy(scene, draw_module->vertices.data, size_B);
   struct silk_attribute *attributes =
      silk_scene_alloc(scene, attribute_count * sizeof(*attributes));
   for (unsigned i = 0; vertices && attributes && i < attribute_count; i++) {
      attributes[i] = (struct silk_attribute){
         .data = vertices + i * sizeof(float[4]),
         .stride_B = attribute_count * sizeof(float[4]),
         .count = length,
         .reg = SILK_IN_USER + 4 * i,
         .words = 4,
      };
   }

   const struct silk_draw draw = {
      .state = ctx->recorded.state,
      .fragment = ctx->recorded.fragment,
      .alternate = ctx->recorded.alternate,
      .attributes = attributes,
      .attribute_count = attribute_count,
      .mode = modes[draw_module->corners - 1],
      .primitive_flags = silk_scene_copy(scene, draw_module->flags, count),
   };
   const struct silk_draw *copy = silk_scene_copy(scene, &draw, sizeof(draw));
   silk_scene_add_range(scene, (struct silk_draw_range){.draw = copy,
                                                        .length = length,
                                                        .primitive_count = count,
                                                        .instance_count = 1,
                                                        .first_number = silk_seed_range(ctx)});
}

static void
collect(struct draw_stage *stage, const struct prim_header *primitive, unsigned corners)
{
   struct silk_draw_module *draw_module = (struct silk_draw_module *)stage;
   struct silk_context *ctx = draw_module->ctx;
   if (ctx->rasterizer->rasterizer_discard)
      return;
   ctx->statistics.c_primitives += !ctx->queries_paused;

   const size_t vertex_B = draw_module->outputs.reg_count * sizeof(float);
   char *out = silk_array_append(&draw_module->vertices, corners * vertex_B);
   if (!out) {
      silk_report_no_memory(ctx);
      return;
   }
   for (unsigned i = 0; i < corners; i++)
      memcpy(out + i * vertex_B, primitive->v[i]->data, vertex_B);
   draw_module->corners = corners;
   draw_module->flags[draw_module->primitive_count++] = primitive->flags;
   if (draw_module->primitive_count == CHUNK_PRIMITIVES)
      record_chunk(draw_module);
}

static void
collect_point(struct draw_stage *stage, struct prim_header *primitive)
{
   collect(stage, primitive, 1);
}

static void
collect_line(struct draw_stage *stage, struct prim_header *primitive)
{
   collect(stage, primitive, 2);
}

static void
collect_triangle(struct draw_stage *stage, struct prim_header *primitive)
{
   collect(stage, primitive, 3);
}

static void
flush_stage(struct draw_stage *stage, UNUSED unsigned flags)
{
   record_chunk((struct silk_draw_module *)stage);
}

/* The stage and the renderer are parts of our own struct, and stipple resets arrive as flags. */
static void
leave_stage(UNUSED struct draw_stage *stage)
{
}

static void
leave_render(UNUSED struct vbuf_render *render)
{
}

static bool
always_use_pipeline(UNUSED const struct vbuf_render *render,
                    UNUSED const struct pipe_rasterizer_state *raster, UNUSED unsigned mode)
{
   return true;
}

static void
count_stream(struct vbuf_render *render, unsigned stream, unsigned written, unsigned generated)
{
   struct silk_context *ctx = container_of(render, struct silk_draw_module, render)->ctx;
   ctx->streams[stream].num_primitives_written += written;
   ctx->streams[stream].primitives_storage_needed += generated;
}

static void
count_statistics(struct vbuf_render *render,
                 const struct pipe_query_data_pipeline_statistics *counts)
{
   struct silk_context *ctx = container_of(render, struct silk_draw_module, render)->ctx;
   for (unsigned i = 0; i < ARRAY_SIZE(counts->counters); i++) {
      if (i != PIPE_STAT_QUERY_C_INVOCATIONS || !ctx->rasterizer->rasterizer_discard)
         ctx->statistics.counters[i] += counts->counters[i];
   }
}

static struct silk_draw_module *
create_draw_module(struct silk_context *ctx)
{
   struct silk_draw_module *draw_module = silk_calloc(1, sizeof(*draw_module));
   struct draw_context *draw = draw_module ? draw_create(&ctx->base) : NULL;
   if (!draw) {
      free(draw_module);
      return NULL;
   }

   draw_module->ctx = ctx;
   draw_module->draw = draw;
   draw_module->wants_primitive_id.info.uses_primid = true;
   draw_module->stage = (struct draw_stage){
      .draw = draw,
      .name = "silkpipe",
      .point = collect_point,
      .line = collect_line,
      .tri = collect_triangle,
      .flush = flush_stage,
      .reset_stipple_counter = leave_stage,
      .destroy = leave_stage,
   };
   draw_module->render = (struct vbuf_render){
      .need_pipeline = always_use_pipeline,
      .set_stream_output_info = count_stream,
      .pipeline_statistics = count_statistics,
      .destroy = leave_render,
   };
   draw_set_rasterize_stage(draw, &draw_module->stage);
   draw_set_render(draw, &draw_module->render);
   draw_set_driver_clipping(draw, true, true, false, true);
   draw_set_viewport_states(draw, 0, 1, &(struct pipe_viewport_state){.scale = {1, 1, 1}});
   draw_set_constant_buffer_stride(draw, sizeof(float));
   draw_set_disk_cache_callbacks(draw, &ctx->scene.engine->compiler, silk_compiler_find,
                                 silk_compiler_insert);
   return draw_module;
}

void
silk_draw_module_destroy(struct silk_draw_module *draw_module)
{
   if (!draw_module)
      return;
   draw_destroy(draw_module->draw);
   silk_array_free(&draw_module->vertices);
   free(draw_module);
}

void
silk_draw_module_delete_shader(struct silk_draw_module *draw_module,
                               struct silk_shader_state *state)
{
   if (state->stage == PIPE_SHADER_VERTEX)
      draw_delete_vertex_shader(draw_module->draw, state->draw_module);
   else if (state->stage == PIPE_SHADER_TESS_CTRL)
      draw_delete_tess_ctrl_shader(draw_module->draw, state->draw_module);
   else if (state->stage == PIPE_SHADER_TESS_EVAL)
      draw_delete_tess_eval_shader(draw_module->draw, state->draw_module);
   else
      draw_delete_geometry_shader(draw_module->draw, state->draw_module);
}

static void
find_outputs(struct silk_draw_module *draw_module)
{
   struct draw_context *draw = draw_module->draw;
   struct silk_outputs *outputs = &draw_module->outputs;
   const struct tgsi_shader_info *info = draw_get_shader_info(draw);
   outputs->reg_count = 4 * MIN2(draw_num_shader_outputs(draw), SILK_MAX_SLOTS);
   outputs->clip_distances = info->num_written_clipdistance;
   outputs->cull_distances = info->num_written_culldistance;

   const uint64_t unnamed = VARYING_BIT_CULL_DIST0 | VARYING_BIT_CULL_DIST1 |
                            BITFIELD64_RANGE(VARYING_SLOT_TESS_LEVEL_OUTER,
                                             VARYING_SLOT_VAR0 - VARYING_SLOT_TESS_LEVEL_OUTER);
   memset(outputs->reg, -1, sizeof(outputs->reg));
   u_foreach_bit64 (slot, ~unnamed) {
      unsigned name, number;
      tgsi_get_gl_varying_semantic(slot, true, &name, &number);
      const int index = draw_find_shader_output(draw, name, number);
      for (unsigned c = 0; index >= 0 && c < 4; c++)
         outputs->reg[4 * slot + c] = (int16_t)(4 * index + c);
   }
}

void
silk_draw_module_draw(struct silk_context *ctx, const struct pipe_draw_info *info,
                      struct pipe_draw_start_count_bias range, uint32_t draw_id)
{
   if (!ctx->draw_module)
      ctx->draw_module = create_draw_module(ctx);
   struct silk_draw_module *draw_module = ctx->draw_module;
   if (!draw_module || !silk_draw_module_bind(ctx, draw_module->draw)) {
      silk_report_no_memory(ctx);
      return;
   }

   struct draw_context *draw = draw_module->draw;
   draw_module->raster = (struct pipe_rasterizer_state){
      .flatshade_first = ctx->rasterizer->flatshade_first,
      .rasterizer_discard = ctx->rasterizer->rasterizer_discard,
      .half_pixel_center = true,
      .line_width = 1,
      .point_size = 1,
   };
   draw_set_rasterizer_state(draw, &draw_module->raster, &draw_module->raster);
   draw_bind_fragment_shader(draw, silk_reads_primitive_id(silk_fragment_info(ctx))
                                      ? &draw_module->wants_primitive_id
                                      : NULL);
   draw_prepare_shader_outputs(draw);
   find_outputs(draw_module);

   if (info->index_size && info->has_user_indices)
      draw_set_indexes(draw, info->index.user, info->index_size, ~0u);
   else if (info->index_size)
      draw_set_indexes(draw, silk_resource(info->index.resource)->data, info->index_size,
                       info->index.resource->width0);

   draw_vbo(draw, info, draw_id, NULL, &range, 1, ctx->patch_vertices);
   draw_flush(draw);
   if (draw->dropped_vertices)
      silk_report_no_memory(ctx);
   draw->dropped_vertices = false;
   record_chunk(draw_module);
   silk_draw_module_unbind(draw);
}
