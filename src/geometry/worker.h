/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* One thread's state in the geometry stage, and the steps that share it. */
#pragma once

#include "base/isa.h"
#include "config/counters.h"
#include "geometry/bins.h"
#include "surface/pixels.h"

#define SILK_VERTEX_CACHE 16384

/* In `x_sub`, marks a vertex that needs clipping. The bits of `z` are then the planes it is
 * outside of. */
#define SILK_UNCLIPPED INT32_MIN

struct silk_unsorted_prim {
   struct silk_bin_prim entry;
   uint32_t bin;
};

/* All zero is a valid state. */
struct silk_geometry_worker {
   struct silk_grid grid;
   struct silk_job *job;
   struct silk_array unsorted; /* struct silk_unsorted_prim */
   uint32_t job_draw;
   const struct silk_fragment_draw *fragment; /* of the job draw */
   bool failed;                               /* memory ran out */
   struct silk_counters counters;

   /* The range in hand. A "slot" numbers its distinct vertices. */
   const struct silk_draw_range *range;
   const struct silk_geometry_state *state;
   struct silk_array slots;    /* for each index of the range */
   struct silk_array ids;      /* for each slot, the vertex that it stands for */
   struct silk_array corners;  /* slots, for each primitive */
   struct silk_array controls; /* an array of `padded_slots` floats for each enum silk_control */
   unsigned slot_count, padded_slots;
   uint32_t first_vertex, vertex_floats; /* where slot 0 is in the job's vertices, and the stride */
   float stipple_position;
   uint32_t first_number;          /* of the instance's first primitive in the range */
   struct silk_depth_range depths; /* of the instance's vertices */

   struct silk_stage_memory stages;
   struct silk_shader_scratch shader_scratch;
   uint32_t slot_of[SILK_VERTEX_CACHE];
   silk_soa_reg in[SILK_IN_USER + SILK_MAX_OUTPUT_REGS];
   silk_soa_reg out[SILK_MAX_OUTPUT_REGS];
};

void silk_geometry_worker_finish(struct silk_geometry_worker *g);

/* The stage's entry point: fills `job` from its ranges. Sets `failed` if memory runs out. */
typedef void silk_geometry_fn(struct silk_geometry_worker *g, struct silk_job *job);
SILK_DECLARE_KERNEL(silk_geometry_fn, silk_geometry_run);

/* Empties an array and makes room in it, with 64 bytes to spare. */
static inline void *
silk_geometry_scratch(struct silk_geometry_worker *g, struct silk_array *array, size_t size_B)
{
   array->size_B = 0;
   void *data = silk_array_reserve(array, size_B + 64);
   g->failed |= !data;
   return data;
}

static inline float *
silk_control_reg(const struct silk_geometry_worker *g, unsigned control)
{
   return (float *)g->controls.data + (size_t)control * g->padded_slots;
}

/* worker.c: fills the bins of a job. */
void silk_bins_begin(struct silk_geometry_worker *g, struct silk_job *job);
void silk_bins_next_job_draw(struct silk_geometry_worker *g);
void silk_bins_continue_job_draw(struct silk_geometry_worker *g);
void silk_bins_add(struct silk_geometry_worker *g, struct silk_bin_prim entry,
                   struct silk_rect pixels, unsigned layer);
void silk_bins_sort(struct silk_geometry_worker *g);

#ifdef SILK_ISA
#define silk_fetch_attributes     SILK_KERNEL(silk_fetch_attributes)
#define silk_shade_vertices       SILK_KERNEL(silk_shade_vertices)
#define silk_keep_shaded_vertices SILK_KERNEL(silk_keep_shaded_vertices)
#define silk_place_vertices       SILK_KERNEL(silk_place_vertices)
#define silk_cull_triangles       SILK_KERNEL(silk_cull_triangles)
#define silk_draw_plain_lines     SILK_KERNEL(silk_draw_plain_lines)
#define silk_draw_plain_points    SILK_KERNEL(silk_draw_plain_points)

#define silk_primitive_draw SILK_KERNEL(silk_primitive_draw)

/* primitive.c: the general path, for primitive `index` of those assembled from the range. */
void silk_primitive_draw(struct silk_geometry_worker *g, const uint32_t *corners, unsigned index);

/* Fills the attribute registers for `lanes` vertices, a multiple of the vector width. */
void silk_fetch_attributes(struct silk_geometry_worker *g, const uint32_t *ids, unsigned lanes,
                           uint32_t instance);

/* Appends every slot's transformed vertex to the job, and fills `controls`. */
void silk_shade_vertices(struct silk_geometry_worker *g, uint32_t instance);

/* The same in two steps, for draws with later stages. The first returns NULL if memory runs out.
 * The second makes the vertices that it is given the slots. */
const uint32_t *silk_keep_shaded_vertices(struct silk_geometry_worker *g, uint32_t instance);
void silk_place_vertices(struct silk_geometry_worker *g, const struct silk_shaded *shaded);

/* The vector paths, for primitives `first` up to `end`. They give what the general path would, and
 * hand it those that need clipping. */
void silk_draw_plain_points(struct silk_geometry_worker *g, const uint32_t *corners, unsigned first,
                            unsigned end);
void silk_draw_plain_lines(struct silk_geometry_worker *g, const uint32_t *corners, unsigned first,
                           unsigned end);
void silk_cull_triangles(struct silk_geometry_worker *g, const uint32_t *corners, unsigned first,
                         unsigned end);
#endif
