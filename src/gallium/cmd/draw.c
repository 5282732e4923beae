/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Draws and compute launches. */

#include "util/u_draw.h"

#include "gallium/cmd/init.h"
#include "gallium/objects/technique.h"
#include "gallium/record/access.h"
#include "gallium/record/descriptors.h"
#include "gallium/record/flush.h"
#include "gallium/record/hot_code.h"
#include "gallium/record/pipeline.h"
#include "gallium/record/query.h"
#include "gallium/record/stages.h"
#include "gallium/resource/resource.h"
#include "geometry/assemble.h"
#include "scene/compute.h"
#include "scene/jobs.h"

/* The later stages count for themselves. */
static void
count_list(struct silk_scene *scene, const struct silk_draw_range *range)
{
   struct silk_stage_counts *counts = &scene->stage_counts;
   const uint64_t instances = range->instance_count;
   counts->statistics.ia_vertices += instances * range->length;
   counts->statistics.vs_invocations += instances * range->length;
   counts->statistics.ia_primitives +=
      instances * (range->draw->mode == MESA_PRIM_POLYGON ? range->primitive_count != 0
                                                          : range->primitive_count);
   if (range->draw->state->stages)
      return;

   const uint64_t primitives =
      instances * range->primitive_count * silk_topology(range->draw).pieces;
   const uint64_t clipped = range->draw->state->raster.rasterizer_discard ? 0 : primitives;
   counts->streams[0].primitives_storage_needed += primitives;
   counts->statistics.c_invocations += clipped;
   counts->statistics.c_primitives += clipped;
}

/* Each stretch between restarts is a list of its own. */
static void
add_lists(struct silk_context *ctx, struct silk_draw_range range, const struct pipe_draw_info *info)
{
   const uint64_t end = (uint64_t)range.start + range.length;
   for (uint64_t start = range.start; start < end;) {
      uint64_t stop = info->primitive_restart && info->index_size ? start : end;
      while (stop < end && silk_read_index(range.draw, stop) != info->restart_index)
         stop++;
      range.start = start;
      range.length = stop - start;
      range.primitive_count = silk_count_primitives(range.draw, range.length);
      silk_scene_add_range(ctx->scene, range);
      if (silk_counts_primitives(ctx))
         count_list(ctx->scene, &range);
      range.first_primitive_id +=
         info->mode == MESA_PRIM_POLYGON ? range.primitive_count != 0 : range.primitive_count;
      start = stop + 1;
   }
}

/* Indices past the end of their buffer draw nothing. */
static void
record_range(struct silk_context *ctx, const struct pipe_draw_info *info,
             struct pipe_draw_start_count_bias span, uint32_t draw_id)
{
   if (!span.count || !silk_record_pipeline(ctx, info->mode))
      return;
   struct silk_draw *draw = silk_scene_copy(ctx->scene, &ctx->recorded, sizeof(*draw));
   if (!draw)
      return;
   draw->mode = info->mode;
   draw->patch_vertices = ctx->patch_vertices;
   draw->index_B = info->index_size;
   draw->base_instance = info->start_instance;

   uint64_t limit = (uint64_t)UINT32_MAX + 1;
   if (info->index_size && info->has_user_indices) {
      draw->indices =
         silk_scene_copy(ctx->scene,
                         (const char *)info->index.user + (size_t)span.start * info->index_size,
                         (size_t)span.count * info->index_size);
      span.start = 0;
   } else if (info->index_size) {
      const struct silk_extent extent = {(size_t)span.start * info->index_size,
                                         ((size_t)span.start + span.count) * info->index_size};
      draw->indices =
         silk_use_linear(ctx, silk_resource(info->index.resource), SILK_USE_EARLY, extent);
      if (info->primitive_restart)
         silk_scene_await_inputs(ctx->scene);
      limit = info->index.resource->width0 / info->index_size;
   }
   if (span.start >= limit || ctx->scene->failed)
      return;

   const struct silk_draw_range range = {
      .draw = draw,
      .start = span.start,
      .length = MIN2(span.count, limit - span.start),
      .instance_count = info->instance_count,
      .index_bias = info->index_size ? span.index_bias : 0,
      .draw_id = draw_id,
      .first_number = silk_seed_range(ctx),
   };
   add_lists(ctx, range, info);
}

static bool
has_side_effects(const struct silk_context *ctx)
{
   for (unsigned i = 0; i <= PIPE_SHADER_FRAGMENT; i++) {
      if (ctx->stages[i].state && ctx->stages[i].state->shader->info.side_effects)
         return true;
   }
   return false;
}

static void
draw_direct(struct silk_context *ctx, const struct pipe_draw_info *info, unsigned first_id,
            const struct pipe_draw_start_count_bias *ranges, unsigned range_count)
{
   if (!info->instance_count ||
       (info->mode == MESA_PRIM_PATCHES) != !!ctx->stages[PIPE_SHADER_TESS_EVAL].state)
      return;

   /* Mesa binds what could not be created as NULL, and keeps it for later draws too. */
   const bool lacks_shader = !ctx->stages[PIPE_SHADER_VERTEX].state ||
                             (ctx->lost && !ctx->stages[PIPE_SHADER_FRAGMENT].state);
   if (lacks_shader || !ctx->blend || !ctx->rasterizer || !ctx->depth_stencil ||
       !ctx->vertex_elements) {
      ctx->owes_error |= ctx->lost;
      return;
   }

   /* A scene runs all its vertex shaders before any fragment shader, which would reorder writes. */
   ctx->has_side_effects = has_side_effects(ctx);
   if (ctx->has_side_effects)
      silk_flush(ctx, "a shader that writes memory follows");

   for (unsigned i = 0; i < ctx->stream_target_count; i++) {
      if (ctx->stream_targets[i])
         silk_access_linear(ctx, silk_resource(ctx->stream_targets[i]->buffer), SILK_WRITE);
   }

   ctx->scene->counters.value[SILK_COUNT_DRAWS] += range_count;
   const uint64_t flushes = ctx->flushes;
   const size_t first_range = silk_array_count(&ctx->scene->ranges, struct silk_draw_range);
   for (unsigned i = 0; i < range_count; i++) {
      struct pipe_draw_start_count_bias span = ranges[i];
      const uint32_t id = first_id + (info->increment_draw_id ? i : 0);
      span.index_bias = ranges[info->index_bias_varies ? i : 0].index_bias;

      record_range(ctx, info, span, id);
   }

   const bool has_buffer = info->index_size && !info->has_user_indices;
   silk_foreach_technique (ctx->base.screen, technique, end_draw_call)
      technique->end_draw_call(ctx, ctx->flushes == flushes ? first_range : 0,
                               has_buffer ? info->index.resource : NULL);

   /* Where transform feedback has got to is needed at once, and a scene has room for one such draw.
    */
   if (ctx->stream_target_count)
      silk_finish(ctx, "it has transform feedback");
   else if (ctx->has_side_effects)
      silk_flush(ctx, "its shader writes memory");
   else
      silk_jobs_start(ctx->scene);
   ctx->has_side_effects = false;
}

static void
draw_any(struct pipe_context *pipe, const struct pipe_draw_info *info, unsigned first_id,
         const struct pipe_draw_indirect_info *indirect,
         const struct pipe_draw_start_count_bias *ranges, unsigned range_count)
{
   struct silk_context *ctx = silk_context(pipe);
   SILK_ENTRY(ctx);
   struct pipe_draw_info borrowed = *info;
   borrowed.take_index_buffer_ownership = false;

   if (!silk_draw_may_happen(ctx, ctx->condition && !ctx->stream_target_count &&
                                     !has_side_effects(ctx))) {
      /* Only the index buffer is left to release. */
   } else if (indirect && indirect->buffer) {
      util_draw_indirect(pipe, &borrowed, first_id, indirect);
   } else if (indirect && indirect->count_from_stream_output) {
      const struct silk_stream_target *target =
         (struct silk_stream_target *)indirect->count_from_stream_output;
      const struct pipe_draw_start_count_bias span = {
         .count = target->stride_B ? target->offset_B / target->stride_B : 0};
      draw_direct(ctx, &borrowed, first_id, &span, 1);
   } else {
      draw_direct(ctx, &borrowed, first_id, ranges, range_count);
   }

   struct pipe_resource *indices = info->index.resource;
   if (info->take_index_buffer_ownership && info->index_size && !info->has_user_indices)
      pipe_resource_reference(&indices, NULL);
}

static void
launch_grid(struct pipe_context *pipe, const struct pipe_grid_info *info)
{
   struct silk_context *ctx = silk_context(pipe);
   SILK_ENTRY(ctx);
   struct silk_stage *stage = &ctx->stages[PIPE_SHADER_COMPUTE];
   if (!stage->state || !silk_condition_passes(ctx))
      return;

   uint32_t workgroups[3] = {info->grid[0], info->grid[1], info->grid[2]};
   if (info->indirect)
      pipe_buffer_read(pipe, info->indirect, info->indirect_offset, sizeof(workgroups), workgroups);

   silk_flush(ctx, "a compute shader follows");
   if (!silk_access_stage(ctx, PIPE_SHADER_COMPUTE))
      return;
   silk_record_stage(ctx, PIPE_SHADER_COMPUTE);
   if (!ctx->scene->failed)
      silk_scene_dispatch(ctx->scene, stage->state->shader, silk_record_hot_compute_code(ctx),
                          stage->bindings, workgroups);
   if (!ctx->queries_paused) {
      ctx->scene->stage_counts.statistics.cs_invocations +=
         (uint64_t)workgroups[0] * workgroups[1] * workgroups[2] * info->block[0] * info->block[1] *
         info->block[2];
   }
   silk_flush(ctx, "it is a compute launch");
}

void
silk_init_draws(struct pipe_context *pipe)
{
   pipe->draw_vbo = draw_any;
   pipe->launch_grid = launch_grid;
}
