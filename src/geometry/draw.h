/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A recorded draw, as the geometry stage reads it. It is immutable once its draw call returns. */
#pragma once

#include "pipe/p_state.h"

#include "base/bits.h"
#include "jit/abi/shader.h"
#include "surface/depth.h"
#include "surface/pattern.h"

/* Window coordinates are clipped to this guard band. Its span keeps edge functions in 32 bits. */
#define SILK_MAX_SIZE_PX  16384
#define SILK_GUARD_MIN_PX (-7000)
#define SILK_GUARD_MAX_PX (SILK_MAX_SIZE_PX + 7000)

/* The limit on points and line widths, which must stay inside what is left of the span. */
#define SILK_MAX_WIDTH_PX 255

#define SILK_MAX_DISTANCES 8

struct silk_attribute {
   const uint8_t *data;
   uint32_t stride_B, divisor;
   uint32_t first, count; /* `data` is element `first`; those out of range read as zero */
   uint16_t reg;
   uint8_t components; /* a bit for each that the shader reads */

   /* Either up to four words to be copied, with `one` as the fourth's default, or a converter. */
   uint8_t words;
   uint32_t one;
   void (*convert)(void *rgba, const uint8_t *element, unsigned count);
};

struct silk_viewport {
   float scale[3], translate[3];
   struct silk_rect region; /* what the viewport, the scissor and the target all allow */
   float z_min, z_max;      /* fragments' depth is clamped to these */
};

/* Works on scalars and on vectors, which is how both paths place a vertex alike. */
#define SILK_PROJECT(viewport, axis, clip, inverse_w) \
   ((clip) * (inverse_w) * (viewport)->scale[axis] + (viewport)->translate[axis])

/* What fills one float of a transformed vertex: a register, or one of these. */
enum silk_link {
   SILK_LINK_ZERO = -1,
   SILK_LINK_ONE = -2,
   SILK_LINK_PRIMITIVE_ID = -3,
};

/* Joins a vertex stage's outputs to a fragment shader's inputs. */
struct silk_linked_varying {
   struct silk_varying varying; /* never SILK_SHADE_MODEL */
   bool clamps; /* each value is kept between the least and greatest of its vertices' */
   int16_t link[4];
   uint8_t sprite[4]; /* on points: 1 + the component of (s, t, 0, 1) that replaces it, or 0 */
};

struct silk_linkage {
   unsigned count;
   bool smooth; /* the last varying is for SILK_IN_SMOOTH */
   struct silk_linked_varying varyings[];
};

struct silk_polygon_offset {
   float units, slope_factor, clamp;
};

/* The vertex values that steer primitives and are not interpolated. */
enum silk_control {
   SILK_CONTROL_POSITION,
   SILK_CONTROL_DISTANCES = 4,
   SILK_CONTROL_POINT_SIZE = SILK_CONTROL_DISTANCES + SILK_MAX_DISTANCES,
   SILK_CONTROL_LAYER,
   SILK_CONTROL_VIEWPORT,
   SILK_CONTROL_EDGE_FLAG,
   SILK_CONTROLS,
};

struct silk_corner;
struct silk_geometry_worker;
struct silk_primitive;

/* Where a technique can join the geometry stage. */

/* Fills in a triangle's extra varyings, before it is clipped. */
typedef void silk_measure_fn(const struct silk_primitive *p, const uint32_t *slots,
                             struct silk_corner *corners);

/* Whether triangle `index` of the range's `count` takes the draw's alternate fragment state. */
typedef bool silk_alternate_fn(const struct silk_geometry_worker *g, const uint32_t *corners,
                               unsigned index, unsigned count);

enum silk_facing {
   SILK_FACING_UNKNOWN, /* clipped, without area, or not in this round */
   SILK_FACING_POSITIVE,
   SILK_FACING_NEGATIVE, /* it is binned with corners 1 and 2 exchanged */
};

/* Asks for the facing of each triangle. They are numbered through the lists of a draw call, from
 * each range's `first_number`, and then through its instances. */
struct silk_facing_output {
   uint8_t *facing; /* enum silk_facing */
   uint32_t numbers_per_instance;
};

struct silk_geometry_state {
   const struct silk_jit_funcs *shader; /* NULL if the attributes are the outputs already */
   uint64_t system_regs;
   bool side_effects;
   const struct silk_stages *stages; /* NULL if the vertex shader's outputs are only rasterized */
   unsigned amplification;           /* about how many primitives each may become, less one */

   int16_t control_regs[SILK_CONTROLS];    /* -1 if unused */
   uint8_t clip_distances, cull_distances; /* sets of the distances that do each job */
   const struct silk_linkage *linkage;
   const struct silk_viewport *viewports;
   unsigned viewport_count; /* all of them if a shader picks one, else 1 */

   struct pipe_rasterizer_state raster;
   struct silk_depth_format depth_format;
   int sample_radius_sub; /* of the sample pattern */
   unsigned layers;
   bool lists_primitives; /* they go to no bin: see struct silk_listed */

   /* These may be NULL. */
   silk_alternate_fn *picks_alternate;
   silk_measure_fn *measure;
   const void *measure_data;

   /* By the number of corners, less one: such primitives are drawn whole and need nothing but their
    * vertices, so they can be taken in vectors. */
   bool is_plain[3];
   bool trusts_headers;  /* a vertex that the vector path could project needs no clipping */
   bool traces_outlines; /* a primitive is binned only to the tiles that its edges allow */
};

/* For each primitive that a later stage has made. The low bits flag a triangle's edges. */
#define SILK_ALL_EDGES     7
#define SILK_RESET_STIPPLE 8

struct silk_draw {
   const struct silk_geometry_state *state;
   const struct silk_fragment_draw *fragment;
   const struct silk_fragment_draw *alternate; /* NULL, or for the triangles of `picks_alternate` */
   const struct silk_facing_output *facing;    /* may be NULL */
   struct silk_bindings bindings;
   const struct silk_bindings *stage_bindings; /* by enum silk_later_stage, if there are `stages` */
   const struct silk_attribute *attributes;
   unsigned attribute_count;

   enum mesa_prim mode;
   uint8_t patch_vertices;
   const void *indices; /* NULL for none */
   unsigned index_B;
   uint32_t base_instance;
   const uint8_t *primitive_flags; /* NULL unless a later stage made them */
};

/* Some primitives of one list, strip or fan, in some instances. */
struct silk_draw_range {
   const struct silk_draw *draw;
   uint32_t start, length; /* of the whole list, in indices or vertices */
   uint32_t first_primitive, primitive_count;
   uint32_t first_instance, instance_count;
   uint32_t first_primitive_id; /* of the list: restarts do not reset it */
   int32_t index_bias;
   uint32_t draw_id;
   uint32_t first_number; /* of the list's first triangle; without a facing output, a seed */
};

static inline uint32_t
silk_read_index(const struct silk_draw *draw, size_t position)
{
   if (draw->index_B == 4)
      return ((const uint32_t *)draw->indices)[position];
   return draw->index_B == 2 ? ((const uint16_t *)draw->indices)[position]
                             : ((const uint8_t *)draw->indices)[position];
}
