/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What can come between the vertex shader and the rasterizer: tessellation, a geometry shader and
 * transform feedback. They run inside a geometry job, so on all threads. geometry/stages has them.
 */
#pragma once

#include "geometry/draw.h"

enum silk_later_stage {
   SILK_CONTROL_STAGE,
   SILK_EVALUATION_STAGE,
   SILK_GEOMETRY_STAGE,
   SILK_LATER_STAGES
};

/* Vertices as words of output registers, and primitives of them. */
struct silk_shaded {
   const struct silk_outputs *outputs;
   const uint32_t *vertices;
   uint32_t vertex_words, vertex_count;
   const uint32_t *corners;
   uint32_t corner_count, count; /* of each primitive, and of them */
   const uint8_t *flags; /* see SILK_ALL_EDGES; NULL if they are the range's own primitives */
};

typedef void silk_rasterize_fn(struct silk_geometry_worker *g, const struct silk_shaded *shaded);

/* Which words transform feedback takes from each vertex, and where they go. */
struct silk_capture {
   struct {
      uint8_t *data; /* NULL if nothing is bound */
      uint32_t size_B, stride_B, stream;
      uint32_t *offset_B;
      bool is_dense; /* every word of a vertex is written */
   } buffers[PIPE_MAX_SO_BUFFERS];
   unsigned corner_count, word_count;
   struct silk_captured_word {
      int16_t reg; /* -1 for zero */
      uint16_t buffer, word;
   } words[];
};

struct silk_stages {
   /* Takes the vertex shader's primitives through the stages, and `rasterize`s what is left. */
   void (*run)(struct silk_geometry_worker *g, const struct silk_shaded *shaded,
               silk_rasterize_fn *rasterize);

   const struct silk_outputs *vertex_outputs;
   struct {
      const struct silk_jit_funcs *funcs; /* NULL if the stage is absent */
      const struct silk_shader_info *info;
   } shaders[SILK_LATER_STAGES];

   unsigned control_vertices;
   float default_levels[8]; /* outer and inner, for patches without a control shader */
   struct silk_domain {
      enum mesa_prim shape;
      enum pipe_tess_spacing spacing;
      bool is_counterclockwise, gives_points;
   } domain;

   unsigned invocations, max_vertices, emitted_corners; /* of the geometry shader */

   const struct silk_capture *capture; /* may be NULL */
   bool counts;                        /* for queries */
};

/* What queries count. */
struct silk_stage_counts {
   struct pipe_query_data_pipeline_statistics statistics;
   struct pipe_query_data_so_statistics streams[PIPE_MAX_VERTEX_STREAMS];
};

static inline void
silk_add_stage_counts(struct silk_stage_counts *total, const struct silk_stage_counts *counts)
{
   for (unsigned i = 0; i < SILK_COUNT(total->statistics.counters); i++)
      total->statistics.counters[i] += counts->statistics.counters[i];
   for (unsigned i = 0; i < PIPE_MAX_VERTEX_STREAMS; i++) {
      total->streams[i].primitives_storage_needed += counts->streams[i].primitives_storage_needed;
      total->streams[i].num_primitives_written += counts->streams[i].num_primitives_written;
   }
}

/* What the stages leave in a job, for whoever takes the jobs in order. */
struct silk_stage_results {
   struct silk_stage_counts counts;
   const struct silk_capture *capture; /* a scene has at most one draw that captures */
   uint32_t captured_primitives[PIPE_MAX_VERTEX_STREAMS];
   struct silk_array captured[PIPE_MAX_SO_BUFFERS];
};

/* A thread's memory for the stages. All zero is empty. */
struct silk_stage_memory {
   struct silk_array shaded, control_records, patch_records, points, evaluated, corners, flags;
   struct silk_array geometry_records, emitted, emitted_corners, emitted_flags;
   struct pipe_tessellator *tessellator;
   struct silk_domain domain; /* that it was made for */
};
