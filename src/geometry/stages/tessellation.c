/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "geometry/stages/tessellation.h"

#include "tessellator/p_tessellator.h"

#include "geometry/assemble.h"
#include "geometry/stages/geometry_shader.h"
#include "geometry/stages/records.h"

/* The points of several patches are evaluated together, until there are this many. */
#define ENOUGH_POINTS 1024

struct point {
   float u, v;
   uint32_t patch; /* in the batch */
};

/* Some patches, as records for the evaluation shader. */
struct patches {
   uint32_t *records;
   size_t record_words;
   uint32_t first, count, vertices;
};

static const struct silk_shader_info *
info_of(const struct silk_geometry_worker *g, enum silk_later_stage stage)
{
   return g->state->stages->shaders[stage].info;
}

/* A control shader's vertices, as if they were output registers. */
static struct silk_record_links
link_control_outputs(struct silk_record_layout from, struct silk_record_layout to)
{
   struct silk_outputs outputs;
   for (unsigned i = 0, reg = 0; i < SILK_MAX_OUTPUT_REGS; i++)
      outputs.reg[i] = (int16_t)(from.slots >> i / 4 & 1 ? (int)reg++ : -1);
   return silk_link_record(to, &outputs);
}

static void
run_control_shader(struct silk_geometry_worker *g, const struct silk_shaded *shaded,
                   const struct patches *p)
{
   const struct silk_record_layout own = info_of(g, SILK_CONTROL_STAGE)->output_record,
                                   next = info_of(g, SILK_EVALUATION_STAGE)->input_record;
   struct silk_record_links links =
      silk_link_record(info_of(g, SILK_CONTROL_STAGE)->input_record, shaded->outputs);
   const size_t input_words = (size_t)links.count * shaded->corner_count,
                vertex_words = silk_record_vertex_B(own) / 4;
   const size_t output_words = own.patch_B / 4 + vertex_words * p->vertices,
                size_B = p->count * (input_words + output_words) * sizeof(uint32_t);
   uint32_t *records = silk_geometry_scratch(g, &g->stages.control_records, size_B);
   if (!records)
      return;

   uint32_t *outputs =
      memset(records + p->count * input_words, 0, p->count * output_words * sizeof(uint32_t));
   for (unsigned i = 0, lane = 0; i < p->count; i++) {
      silk_fill_corners(records + i * input_words, &links, shaded, p->first + i);
      for (unsigned invocation = 0; invocation < p->vertices; invocation++, lane++) {
         g->in[SILK_IN_PRIMITIVE_ID].u[lane] = silk_assembled_id(g->range, p->first + i);
         g->in[SILK_IN_INVOCATION_ID].u[lane] = invocation;
         g->in[SILK_IN_PATCH_VERTICES].u[lane] = shaded->corner_count;
         g->in[SILK_IN_INPUT_RECORD].u[lane] = i * input_words * sizeof(uint32_t);
         g->in[SILK_IN_OUTPUT_RECORD].u[lane] =
            (outputs - records + i * output_words) * sizeof(uint32_t);
      }
   }
   silk_run_stage(g, SILK_CONTROL_STAGE, p->count * p->vertices, records, size_B);
   silk_statistics(g)->hs_invocations += p->count;

   links = link_control_outputs(own, next);
   for (unsigned i = 0; i < p->count; i++, outputs += output_words) {
      uint32_t *record =
         memcpy(p->records + i * p->record_words, outputs, SILK_MIN(own.patch_B, next.patch_B));
      for (size_t k = 0; k < p->vertices; k++)
         silk_fill_record(record + next.patch_B / 4 + k * links.count, &links,
                          outputs + own.patch_B / 4 + k * vertex_words);
   }
}

static void
pass_through(struct silk_geometry_worker *g, const struct silk_shaded *shaded,
             const struct patches *p)
{
   const struct silk_record_layout next = info_of(g, SILK_EVALUATION_STAGE)->input_record;
   const struct silk_record_links links = silk_link_record(next, shaded->outputs);
   for (unsigned i = 0; i < p->count; i++) {
      uint32_t *record = memcpy(p->records + i * p->record_words, g->state->stages->default_levels,
                                sizeof(g->state->stages->default_levels));
      silk_fill_corners(record + next.patch_B / 4, &links, shaded, p->first + i);
   }
}

static unsigned
corners_of(struct silk_domain domain)
{
   return domain.gives_points ? 1 : domain.shape == MESA_PRIM_LINES ? 2 : 3;
}

/* Evaluates the points that are waiting, and hands their primitives on. */
static void
evaluate(struct silk_geometry_worker *g, const struct patches *p, silk_rasterize_fn *rasterize)
{
   struct silk_stage_memory *memory = &g->stages;
   const struct silk_outputs *outputs = &info_of(g, SILK_EVALUATION_STAGE)->outputs;
   const struct point *points = memory->points.data;
   const uint32_t count = silk_array_count(&memory->points, *points),
                  corner_count = corners_of(g->state->stages->domain);
   const uint32_t primitives = silk_array_count(&memory->corners, uint32_t) / corner_count;
   uint32_t *vertices =
      silk_geometry_scratch(g, &memory->evaluated,
                            (size_t)count * outputs->reg_count * sizeof(*vertices));
   uint8_t *flags = silk_geometry_scratch(g, &memory->flags, primitives);
   memory->points.size_B = memory->corners.size_B = 0;
   if (!vertices || !flags || g->failed)
      return;

   for (uint32_t first = 0; first < count; first += SILK_BATCH) {
      const unsigned lanes = SILK_MIN(SILK_BATCH, count - first);
      for (unsigned lane = 0; lane < lanes; lane++) {
         const struct point point = points[first + lane];
         g->in[SILK_IN_PRIMITIVE_ID].u[lane] =
            g->range->first_primitive_id + g->range->first_primitive + p->first + point.patch;
         g->in[SILK_IN_PATCH_VERTICES].u[lane] = p->vertices;
         g->in[SILK_IN_INPUT_RECORD].u[lane] = point.patch * p->record_words * sizeof(uint32_t);
         g->in[SILK_IN_TESS_U].f[lane] = point.u;
         g->in[SILK_IN_TESS_V].f[lane] = point.v;
      }
      silk_run_stage(g, SILK_EVALUATION_STAGE, lanes, p->records,
                     p->count * p->record_words * sizeof(uint32_t));
      for (unsigned reg = 0; reg < outputs->reg_count; reg++) {
         for (size_t lane = 0; lane < lanes; lane++)
            vertices[(first + lane) * outputs->reg_count + reg] = g->out[reg].u[lane];
      }
   }
   silk_statistics(g)->ds_invocations += count;
   memset(flags, SILK_ALL_EDGES | SILK_RESET_STIPPLE, primitives);
   silk_run_geometry_shader(g,
                            &(struct silk_shaded){outputs, vertices, outputs->reg_count, count,
                                                  memory->corners.data, corner_count, primitives,
                                                  flags},
                            rasterize);
}

static void
add_patch(struct silk_geometry_worker *g, const struct patches *p, uint32_t patch)
{
   struct silk_stage_memory *memory = &g->stages;
   struct pipe_tessellation_factors levels;
   struct pipe_tessellator_data mesh;
   memcpy(&levels, p->records + patch * p->record_words, sizeof(levels));
   p_tessellate(memory->tessellator, &levels, &mesh);

   const uint32_t first = silk_array_count(&memory->points, struct point);
   struct point *points =
      silk_array_append(&memory->points, mesh.num_domain_points * sizeof(*points));
   uint32_t *corners = silk_array_append(&memory->corners, mesh.num_indices * sizeof(*corners));
   g->failed |= !points || !corners;
   for (uint32_t i = 0; points && i < mesh.num_domain_points; i++)
      points[i] = (struct point){mesh.domain_points_u[i], mesh.domain_points_v[i], patch};
   for (uint32_t i = 0; corners && i < mesh.num_indices; i++)
      corners[i] = first + mesh.indices[i];
}

/* The tessellator's v axis points the other way than GL's, which turns the winding round. */
static void
prepare_tessellator(struct silk_stage_memory *memory, struct silk_domain domain)
{
   const struct silk_domain old = memory->domain;
   if (memory->tessellator && old.shape == domain.shape && old.spacing == domain.spacing &&
       old.is_counterclockwise == domain.is_counterclockwise &&
       old.gives_points == domain.gives_points)
      return;
   if (memory->tessellator)
      p_tess_destroy(memory->tessellator);
   memory->tessellator =
      p_tess_init(domain.shape, domain.spacing, domain.is_counterclockwise, domain.gives_points);
   memory->domain = domain;
}

void
silk_tessellate(struct silk_geometry_worker *g, const struct silk_shaded *shaded,
                silk_rasterize_fn *rasterize)
{
   const struct silk_stages *stages = g->state->stages;
   const struct silk_record_layout layout = info_of(g, SILK_EVALUATION_STAGE)->input_record;
   const bool has_control = stages->shaders[SILK_CONTROL_STAGE].funcs;
   struct patches p = {.vertices = has_control ? stages->control_vertices : shaded->corner_count};
   p.record_words = (layout.patch_B + (size_t)silk_record_vertex_B(layout) * p.vertices) / 4;
   prepare_tessellator(&g->stages, stages->domain);
   g->stages.points.size_B = g->stages.corners.size_B = 0;

   for (; p.first < shaded->count && !g->failed; p.first += p.count) {
      p.count = SILK_MIN(SILK_BATCH / p.vertices, shaded->count - p.first);
      p.records = silk_geometry_scratch(g, &g->stages.patch_records,
                                        p.count * p.record_words * sizeof(uint32_t));
      if (!p.records)
         return;
      memset(p.records, 0, p.count * p.record_words * sizeof(uint32_t));
      (has_control ? run_control_shader : pass_through)(g, shaded, &p);
      for (uint32_t patch = 0; patch < p.count && !g->failed; patch++) {
         add_patch(g, &p, patch);
         if (patch + 1 == p.count ||
             silk_array_count(&g->stages.points, struct point) >= ENOUGH_POINTS)
            evaluate(g, &p, rasterize);
      }
   }
}

void
silk_stage_memory_free(struct silk_stage_memory *memory)
{
   struct silk_array *arrays[] = {&memory->shaded,        &memory->control_records,
                                  &memory->patch_records, &memory->points,
                                  &memory->evaluated,     &memory->corners,
                                  &memory->flags,         &memory->geometry_records,
                                  &memory->emitted,       &memory->emitted_corners,
                                  &memory->emitted_flags};
   for (unsigned i = 0; i < SILK_COUNT(arrays); i++)
      silk_array_free(arrays[i]);
   if (memory->tessellator)
      p_tess_destroy(memory->tessellator);
}
