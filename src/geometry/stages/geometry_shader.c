/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "geometry/stages/geometry_shader.h"

#include "geometry/assemble.h"
#include "geometry/stages/output.h"
#include "geometry/stages/records.h"

/* One batch's output records, which follow its input records. */
struct emitted {
   const uint32_t *records;
   size_t record_words;
   unsigned lanes, vertex_words;
   uint32_t counts[SILK_BATCH];
};

/* Joins the vertex that was just added to those before it in its strip. */
static unsigned
join_strip(uint32_t *corners, unsigned corner_count, uint32_t last, unsigned strip_length,
           bool first_provokes)
{
   if (strip_length < corner_count)
      return 0;
   for (unsigned k = 0; k < corner_count; k++)
      corners[k] = last + 1 - corner_count + k;
   if (corner_count == 3 && strip_length % 2 == 0) {
      const uint32_t middle = corners[1];
      corners[1] = corners[first_provokes ? 2 : 0];
      corners[first_provokes ? 2 : 0] = middle;
   }
   return 1;
}

/* Returns the set of streams that the batch has vertices for. */
static unsigned
output_stream(struct silk_geometry_worker *g, const struct emitted *e, unsigned stream,
              silk_rasterize_fn *rasterize)
{
   const struct silk_stages *stages = g->state->stages;
   const unsigned corner_count = stages->emitted_corners, words = e->vertex_words - 1;
   size_t total = 0;
   for (unsigned lane = 0; lane < e->lanes; lane++)
      total += e->counts[lane];
   uint32_t *vertices =
      silk_geometry_scratch(g, &g->stages.emitted, total * words * sizeof(*vertices));
   uint32_t *corners =
      silk_geometry_scratch(g, &g->stages.emitted_corners, total * corner_count * sizeof(*corners));
   uint8_t *flags = silk_geometry_scratch(g, &g->stages.emitted_flags, total);
   if (!vertices || !corners || !flags)
      return 0;

   struct silk_shaded out = {&stages->shaders[SILK_GEOMETRY_STAGE].info->outputs,
                             vertices,
                             words,
                             0,
                             corners,
                             corner_count,
                             0,
                             flags};
   unsigned streams = 0;
   for (unsigned lane = 0; lane < e->lanes; lane++) {
      const uint32_t *vertex = e->records + lane * e->record_words;
      for (unsigned i = 0, strip_length = 0; i < e->counts[lane]; i++, vertex += e->vertex_words) {
         streams |= 1u << (*vertex & SILK_EMITTED_STREAM);
         if ((*vertex & SILK_EMITTED_STREAM) != stream)
            continue;
         strip_length = *vertex & SILK_EMITTED_RESTART ? 1 : strip_length + 1;
         memcpy(vertices + (size_t)out.vertex_count * words, vertex + 1, words * sizeof(*vertices));
         flags[out.count] =
            SILK_ALL_EDGES | (corner_count == 3 || strip_length == 2 ? SILK_RESET_STIPPLE : 0);
         out.count +=
            join_strip(corners + (size_t)out.count * corner_count, corner_count, out.vertex_count++,
                       strip_length, g->state->raster.flatshade_first);
      }
   }
   silk_statistics(g)->gs_primitives += out.count;
   silk_output_primitives(g, &out, stream, rasterize);
   return streams;
}

static uint32_t
primitive_id(const struct silk_geometry_worker *g, const struct silk_shaded *shaded,
             uint32_t primitive)
{
   if (!shaded->flags)
      return silk_assembled_id(g->range, primitive);
   const size_t vertex = shaded->corners[(size_t)primitive * shaded->corner_count];
   return shaded->vertices[vertex * shaded->vertex_words +
                           shaded->outputs->reg[(size_t)4 * VARYING_SLOT_PRIMITIVE_ID]];
}

static void
run_batch(struct silk_geometry_worker *g, const struct silk_shaded *shaded, uint32_t first,
          unsigned count, silk_rasterize_fn *rasterize)
{
   const struct silk_stages *stages = g->state->stages;
   const struct silk_shader_info *info = stages->shaders[SILK_GEOMETRY_STAGE].info;
   const struct silk_record_links links = silk_link_record(info->input_record, shaded->outputs);
   const size_t input_words = (size_t)links.count * shaded->corner_count;
   struct emitted e = {.lanes = count * stages->invocations,
                       .vertex_words = 1 + info->outputs.reg_count};
   e.record_words = (size_t)e.vertex_words * stages->max_vertices;
   const size_t size_B = (count * input_words + e.lanes * e.record_words) * sizeof(uint32_t);
   uint32_t *records = silk_geometry_scratch(g, &g->stages.geometry_records, size_B);
   if (!records)
      return;

   for (unsigned i = 0, lane = 0; i < count; i++) {
      silk_fill_corners(records + i * input_words, &links, shaded, first + i);
      for (unsigned invocation = 0; invocation < stages->invocations; invocation++, lane++) {
         g->in[SILK_IN_PRIMITIVE_ID].u[lane] = primitive_id(g, shaded, first + i);
         g->in[SILK_IN_INVOCATION_ID].u[lane] = invocation;
         g->in[SILK_IN_INPUT_RECORD].u[lane] = i * input_words * sizeof(uint32_t);
         g->in[SILK_IN_OUTPUT_RECORD].u[lane] =
            (count * input_words + lane * e.record_words) * sizeof(uint32_t);
      }
   }
   silk_run_stage(g, SILK_GEOMETRY_STAGE, e.lanes, records, size_B);
   silk_statistics(g)->gs_invocations += e.lanes;
   e.records = records + count * input_words;
   for (unsigned lane = 0; lane < e.lanes; lane++)
      e.counts[lane] =
         g->shader_scratch.failed ? 0 : SILK_MIN(g->out[0].u[lane], stages->max_vertices);

   const unsigned streams = output_stream(g, &e, 0, rasterize);
   silk_foreach_bit (stream, streams & ~1u)
      output_stream(g, &e, stream, rasterize);
}

/* Without a geometry shader, adjacent vertices are dropped. */
static void
output_without_adjacency(struct silk_geometry_worker *g, struct silk_shaded shaded,
                         silk_rasterize_fn *rasterize)
{
   const unsigned kept = shaded.corner_count / 2;
   uint32_t *corners = silk_geometry_scratch(g, &g->stages.emitted_corners,
                                             (size_t)shaded.count * kept * sizeof(*corners));
   uint8_t *flags = silk_geometry_scratch(g, &g->stages.emitted_flags, shaded.count);
   if (!corners || !flags)
      return;
   for (size_t i = 0; i < shaded.count; i++) {
      flags[i] = silk_assembled_flags(g->range, i);
      for (size_t k = 0; k < kept; k++)
         corners[i * kept + k] = shaded.corners[i * 2 * kept + (kept == 2 ? 1 + k : 2 * k)];
   }
   shaded.corners = corners;
   shaded.corner_count = kept;
   shaded.flags = flags;
   silk_output_primitives(g, &shaded, 0, rasterize);
}

void
silk_run_geometry_shader(struct silk_geometry_worker *g, const struct silk_shaded *shaded,
                         silk_rasterize_fn *rasterize)
{
   const struct silk_stages *stages = g->state->stages;
   if (!stages->shaders[SILK_GEOMETRY_STAGE].funcs) {
      if (shaded->corner_count > 3)
         output_without_adjacency(g, *shaded, rasterize);
      else
         silk_output_primitives(g, shaded, 0, rasterize);
      return;
   }
   const unsigned at_once = SILK_BATCH / stages->invocations;
   for (uint32_t first = 0; first < shaded->count && !g->failed; first += at_once)
      run_batch(g, shaded, first, SILK_MIN(at_once, shaded->count - first), rasterize);
}
