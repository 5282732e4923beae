/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/geometry_state.h"

#include "gallium/record/stages.h"

static int
to_pixel(float edge)
{
   return edge > SILK_GUARD_MIN_PX ? (int)lrintf(fminf(edge, SILK_GUARD_MAX_PX))
                                   : SILK_GUARD_MIN_PX;
}

static struct silk_viewport
describe_viewport(const struct silk_context *ctx, unsigned index, bool is_cut)
{
   const struct pipe_viewport_state *from = &ctx->viewports[index];
   const struct pipe_scissor_state *scissor = &ctx->scissors[index];
   const struct pipe_rasterizer_state *raster = ctx->rasterizer;
   const float *scale = from->scale, *translate = from->translate;

   struct silk_viewport viewport = {
      .scale = {scale[0], scale[1], scale[2]},
      .translate = {translate[0], translate[1], translate[2]},
      .region = {to_pixel(translate[0] - fabsf(scale[0])), to_pixel(translate[1] - fabsf(scale[1])),
                 to_pixel(translate[0] + fabsf(scale[0])),
                 to_pixel(translate[1] + fabsf(scale[1]))},
      .z_max = 1,
   };
   if (is_cut)
      viewport.region =
         silk_rect_intersect(viewport.region, (struct silk_rect){0, 0, ctx->framebuffer.width,
                                                                 ctx->framebuffer.height});
   if (raster->scissor && is_cut) {
      viewport.region =
         silk_rect_intersect(viewport.region, (struct silk_rect){scissor->minx, scissor->miny,
                                                                 scissor->maxx, scissor->maxy});
   }

   if (!raster->depth_clip_near || !raster->depth_clip_far) {
      const float near = translate[2] - (raster->clip_halfz ? 0 : scale[2]),
                  far = translate[2] + scale[2];
      viewport.z_min = SATURATE(MIN2(near, far));
      viewport.z_max = SATURATE(MAX2(near, far));
   }
   return viewport;
}

const struct silk_viewport *
silk_record_viewports(struct silk_context *ctx, unsigned count, bool are_cut)
{
   struct silk_viewport *viewports = silk_scene_alloc(ctx->scene, count * sizeof(*viewports));
   for (unsigned i = 0; viewports && i < count; i++)
      viewports[i] = describe_viewport(ctx, i, are_cut);
   return viewports;
}

bool
silk_reads_primitive_id(const struct silk_shader_info *info)
{
   for (const struct silk_varying *g = info->varyings; g < info->varyings + info->varying_count;
        g++) {
      if (memchr(g->source, 4 * VARYING_SLOT_PRIMITIVE_ID, g->count))
         return true;
   }
   return false;
}

static int16_t
find_link(const struct silk_outputs *outputs, unsigned source)
{
   const gl_varying_slot slot = source / 4;
   if (outputs->reg[source] >= 0)
      return outputs->reg[source];
   if (slot == VARYING_SLOT_BFC0 || slot == VARYING_SLOT_BFC1)
      return find_link(outputs, source - 4 * (VARYING_SLOT_BFC0 - VARYING_SLOT_COL0));
   if (slot == VARYING_SLOT_PRIMITIVE_ID)
      return SILK_LINK_PRIMITIVE_ID;
   return source % 4 == 3 ? SILK_LINK_ONE : SILK_LINK_ZERO;
}

static struct silk_linked_varying
link_varying(const struct silk_context *ctx, struct silk_varying varying,
             const struct silk_outputs *outputs, const struct silk_plan *plan)
{
   const struct pipe_rasterizer_state *raster = &plan->raster;
   const struct silk_lookup_needs *needs = &ctx->stages[PIPE_SHADER_FRAGMENT].needs;
   const bool takes_derivs = needs->quads || needs->derivs;
   if (varying.interpolation == SILK_SHADE_MODEL)
      varying.interpolation = raster->flatshade ? SILK_FLAT : SILK_PERSPECTIVE;
   if (plan->pattern->count == 1)
      varying.location = SILK_AT_CENTER;
   else if (plan->shades_samples ||
            (varying.location == SILK_AT_CENTROID && silk_fragment_info(ctx)->per_sample))
      varying.location = SILK_AT_SAMPLE;

   /* Varyings that give derivatives are never clamped: flattened at an edge, they would pick wrong
    * mip levels. */
   struct silk_linked_varying linked = {
      .varying = varying,
      .clamps = plan->clamps_varyings && varying.location == SILK_AT_CENTER &&
                !(takes_derivs && varying.differenced),
   };
   for (unsigned c = 0; c < 4; c++) {
      const unsigned slot = varying.source[c] / 4, unit = slot - VARYING_SLOT_TEX0;
      linked.link[c] =
         c < varying.count ? find_link(outputs, varying.source[c]) : (int16_t)SILK_LINK_ZERO;
      if (c < varying.count &&
          (slot == VARYING_SLOT_PNTC || (unit < 8 && raster->sprite_coord_enable >> unit & 1)))
         linked.sprite[c] = 1 + varying.source[c] % 4;
   }
   return linked;
}

static bool
draws_as(const struct pipe_rasterizer_state *raster, enum mesa_prim reduced_prim,
         enum mesa_prim wanted, unsigned polygon_mode)
{
   return reduced_prim == wanted ||
          (reduced_prim == MESA_PRIM_TRIANGLES &&
           (raster->fill_front == polygon_mode || raster->fill_back == polygon_mode));
}

bool
silk_draws_smooth(const struct pipe_rasterizer_state *raster, enum mesa_prim reduced_prim)
{
   return (raster->line_smooth &&
           draws_as(raster, reduced_prim, MESA_PRIM_LINES, PIPE_POLYGON_MODE_LINE)) ||
          (raster->point_smooth &&
           draws_as(raster, reduced_prim, MESA_PRIM_POINTS, PIPE_POLYGON_MODE_POINT));
}

static const struct silk_linkage *
record_linkage(struct silk_context *ctx, const struct silk_outputs *outputs,
               const struct silk_plan *plan)
{
   const struct silk_shader_info *info = silk_fragment_info(ctx);
   struct silk_linkage *linkage =
      silk_scene_alloc(ctx->scene,
                       sizeof(*linkage) + (info->varying_count + 1 + plan->extra_count) *
                                             sizeof(linkage->varyings[0]));
   if (!linkage)
      return NULL;

   linkage->count = info->varying_count;
   for (unsigned i = 0; i < info->varying_count; i++)
      linkage->varyings[i] = link_varying(ctx, info->varyings[i], outputs, plan);

   linkage->smooth = silk_draws_smooth(&plan->raster, plan->reduced_prim);
   if (linkage->smooth) {
      linkage->varyings[linkage->count++] = (struct silk_linked_varying){
         .varying = {.interpolation = SILK_LINEAR, .count = 4, .reg = SILK_IN_SMOOTH},
         .link = {SILK_LINK_ZERO, SILK_LINK_ONE, SILK_LINK_ZERO, SILK_LINK_ONE},
      };
   }
   for (unsigned i = 0; i < plan->extra_count; i++) {
      linkage->varyings[linkage->count++] = (struct silk_linked_varying){
         .varying = plan->extra_varyings[i],
         .link = {SILK_LINK_ZERO, SILK_LINK_ZERO, SILK_LINK_ZERO, SILK_LINK_ZERO},
      };
   }
   return linkage;
}

static void
find_controls(struct silk_geometry_state *state, const struct silk_outputs *outputs)
{
   int16_t *regs = state->control_regs;
   const int16_t(*slots)[4] = (const int16_t(*)[4])outputs->reg;
   memcpy(&regs[SILK_CONTROL_POSITION], slots[VARYING_SLOT_POS], sizeof(slots[0]));
   regs[SILK_CONTROL_POINT_SIZE] = slots[VARYING_SLOT_PSIZ][0];
   regs[SILK_CONTROL_LAYER] = slots[VARYING_SLOT_LAYER][0];
   regs[SILK_CONTROL_VIEWPORT] = slots[VARYING_SLOT_VIEWPORT][0];
   regs[SILK_CONTROL_EDGE_FLAG] = slots[VARYING_SLOT_EDGE][0];
   if (!state->raster.point_size_per_vertex)
      regs[SILK_CONTROL_POINT_SIZE] = -1;

   /* Cull distances follow the clip distances in one array. */
   const unsigned clipped = (1u << outputs->clip_distances) - 1;
   state->clip_distances = state->raster.clip_plane_enable & clipped;
   state->cull_distances = ((1u << outputs->cull_distances) - 1) << outputs->clip_distances;
   for (unsigned i = 0; i < SILK_MAX_DISTANCES; i++) {
      regs[SILK_CONTROL_DISTANCES + i] = slots[VARYING_SLOT_CLIP_DIST0 + i / 4][i % 4];
      if (!((state->clip_distances | state->cull_distances) >> i & 1))
         regs[SILK_CONTROL_DISTANCES + i] = -1;
   }
}

static bool
needs_only_vertices(const struct silk_geometry_state *state)
{
   for (unsigned i = 0; i < state->linkage->count; i++) {
      for (unsigned c = 0; c < 4; c++) {
         if (state->linkage->varyings[i].link[c] == SILK_LINK_PRIMITIVE_ID)
            return false;
      }
   }
   return !state->cull_distances && !state->measure && !state->lists_primitives &&
          state->control_regs[SILK_CONTROL_LAYER] < 0 &&
          state->control_regs[SILK_CONTROL_VIEWPORT] < 0 && !silk_debug(SILK_DEBUG_NO_CULL);
}

const struct silk_geometry_state *
silk_record_geometry(struct silk_context *ctx, const struct silk_plan *plan)
{
   struct silk_geometry_state state = {
      .raster = plan->raster,
      .depth_format = ctx->scene->target.depth_format,
      .sample_radius_sub = plan->pattern->sample_radius_sub,
      .layers = ctx->scene->target.grid.layers,
      .lists_primitives = plan->lists_primitives,
      .picks_alternate = plan->picks_alternate,
      .measure = plan->measure,
      .measure_data = plan->measure_data,
   };

   struct silk_shader *vertex = ctx->stages[PIPE_SHADER_VERTEX].state->shader;
   const struct silk_outputs *outputs = &silk_last_vertex_stage(ctx)->shader->info.outputs;
   state.shader = silk_scene_use_shader(ctx->scene, vertex);
   state.system_regs = vertex->info.system_regs;
   state.side_effects = vertex->info.side_effects;
   state.stages = plan->stages;
   state.amplification = plan->stages ? silk_amplification(plan->stages) : 0;
   find_controls(&state, outputs);
   state.viewport_count = state.control_regs[SILK_CONTROL_VIEWPORT] >= 0 ? PIPE_MAX_VIEWPORTS : 1;
   state.viewports = silk_record_viewports(ctx, state.viewport_count, !plan->lists_primitives);
   state.linkage = record_linkage(ctx, outputs, plan);
   if (!state.viewports || !state.linkage || ctx->scene->failed)
      return NULL;
   state.traces_outlines = !silk_debug(SILK_DEBUG_NO_CULL);
   state.trusts_headers = state.viewport_count == 1 && !silk_debug(SILK_DEBUG_NO_CULL);
   if (needs_only_vertices(&state)) {
      state.is_plain[0] = !state.linkage->smooth && !state.clip_distances;
      state.is_plain[1] = !state.linkage->smooth && !state.raster.line_stipple_enable;
      state.is_plain[2] = silk_fills_polygons(&state.raster);
   }
   return silk_scene_copy(ctx->scene, &state, sizeof(state));
}
