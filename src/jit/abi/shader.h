/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* How the stages talk to compiled shaders.
 *
 * A shader is a function from registers to registers. A register holds one 32-bit value for each of
 * a batch's lanes: one component of an attribute, a varying or an output. Vertex fetch,
 * interpolation, tests and blending all happen outside, so a shader's code depends on no state,
 * and the lanes of a batch may come from anywhere.
 */
#pragma once

#include <stdalign.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/memory.h"
#include "config/counters.h"
#include "jit/abi/texture.h"

/* Lanes in a register. Compiled code always works on a multiple of SILK_SUBGROUP. */
#define SILK_BATCH    128
#define SILK_SUBGROUP 16

#define SILK_MAX_COLORS     8
#define SILK_MAX_ATTRIBUTES 32
#define SILK_MAX_SLOTS      64
#define SILK_MAX_VARYINGS   128

#define SILK_MAX_CONSTANT_BUFFERS 16
#define SILK_MAX_STORAGE_BUFFERS  32
#define SILK_MAX_INVOCATIONS      1024
#define SILK_MAX_SHARED_B         32768

#define SILK_PREAMBLE_WORDS 1024

/* For all the loops of one vector of invocations together. A helper lane can have inputs that no
 * pixel has, and must not hang the program. */
#define SILK_MAX_ITERATIONS         (1u << 20)
#define SILK_MAX_COMPUTE_ITERATIONS UINT32_MAX

typedef union {
   alignas(64) float f[SILK_BATCH];
   uint32_t u[SILK_BATCH];
   int32_t i[SILK_BATCH];
} silk_soa_reg;

enum silk_input_reg {
   SILK_IN_ACTIVE, /* all ones, but zero in helper and padding lanes */

   SILK_IN_VERTEX_ID,
   SILK_IN_INSTANCE_ID,
   SILK_IN_BASE_VERTEX,
   SILK_IN_FIRST_VERTEX,
   SILK_IN_BASE_INSTANCE,
   SILK_IN_DRAW_ID,

   /* Tessellation and geometry shaders use the same registers for these. */
   SILK_IN_PRIMITIVE_ID = SILK_IN_ACTIVE + 1,
   SILK_IN_INVOCATION_ID,
   SILK_IN_PATCH_VERTICES,
   SILK_IN_INPUT_RECORD, /* offsets in the call's memory: see struct silk_record_layout */
   SILK_IN_OUTPUT_RECORD,
   SILK_IN_TESS_U = SILK_IN_OUTPUT_RECORD,
   SILK_IN_TESS_V,

   SILK_IN_FRAG_X = SILK_IN_DRAW_ID + 1,
   SILK_IN_FRAG_Y,
   SILK_IN_FRAG_Z,
   SILK_IN_FRAG_W,
   SILK_IN_FRONT,
   SILK_IN_SAMPLE_ID,
   SILK_IN_SAMPLE_X,
   SILK_IN_SAMPLE_Y,
   SILK_IN_SAMPLE_MASK,

   /* For shaders that interpolate by themselves: the screen-space barycentrics of vertices 1 and 2
    * at the pixel's centre, each followed by its change along x and y; then each vertex's 1/w. */
   SILK_IN_BARY,
   SILK_IN_INVERSE_W = SILK_IN_BARY + 6,

   /* Two samples to a register: a byte for each coordinate, from the pixel's corner. */
   SILK_IN_POSITIONS = SILK_IN_INVERSE_W + 3,

   /* Read by the tile stage, not by shaders: see geometry/primitive.h. */
   SILK_IN_SMOOTH = SILK_IN_POSITIONS + 8,

   /* Two varyings that a technique adds for itself, and the derivatives of the first. */
   SILK_IN_EXTRA = SILK_IN_SMOOTH + 4,
   SILK_IN_EXTRA_DERIVS = SILK_IN_EXTRA + 8,

   SILK_IN_LAST_COLORS = SILK_IN_EXTRA_DERIVS + 8,

   /* Four registers for each vertex attribute, or the registers of the varyings. */
   SILK_IN_USER = SILK_IN_LAST_COLORS + 4 * SILK_MAX_COLORS,
   SILK_MAX_INPUT_REGS = SILK_IN_USER + 12 * SILK_MAX_VARYINGS,

   /* Read by look-ups, not by shaders: an enum silk_own_texel_reg for each texture unit. */
   SILK_IN_OWN_TEXELS = SILK_MAX_INPUT_REGS,
   SILK_FRAGMENT_INPUT_REGS = SILK_IN_OWN_TEXELS + SILK_OWN_TEXEL_REGS * SILK_MAX_TEXTURES,
};

/* A fragment shader's outputs. A second blend source takes the place of colour 1. */
enum silk_output_reg {
   SILK_OUT_COLORS,
   SILK_OUT_DEPTH = SILK_OUT_COLORS + 4 * SILK_MAX_COLORS,
   SILK_OUT_STENCIL,
   SILK_OUT_SAMPLE_MASK,
   SILK_OUT_SIZE,
   SILK_OUT_POSITION,
   SILK_OUT_ALIVE = SILK_OUT_POSITION + 2, /* zero after a discard */
   SILK_FRAGMENT_OUTPUT_REGS,
   SILK_MAX_OUTPUT_REGS = 4 * SILK_MAX_SLOTS,
};

enum silk_interpolation {
   SILK_PERSPECTIVE,
   SILK_LINEAR,
   SILK_FLAT,
   SILK_SHADE_MODEL, /* a legacy colour: perspective or flat, as the draw says */
   SILK_CORNERS,     /* not interpolated: twelve registers, four from each vertex */
};

enum silk_location {
   SILK_AT_CENTER,
   SILK_AT_CENTROID,
   SILK_AT_SAMPLE,
   SILK_LOCATIONS,
};

/* Up to four components of varyings that are interpolated alike. A transformed vertex holds four
 * floats for each varying, and nothing that the fragment shader does not read. */
struct silk_varying {
   uint8_t interpolation, location, count;
   bool differenced;  /* see jit/nir/derivatives.h */
   uint8_t source[4]; /* 4 * varying slot + component */
   uint16_t reg;
   uint16_t
      deriv_reg; /* eight registers: each component's change along x, then along y; 0 if unread */
};

/* Where a vertex's values are among the registers that a vertex stage gives. */
struct silk_outputs {
   int16_t reg[4 * SILK_MAX_SLOTS]; /* by 4 * varying slot + component; -1 if not written */
   unsigned reg_count;
   uint8_t clip_distances, cull_distances;
};

/* One primitive's data in memory, as tessellation and geometry shaders read and write it. A patch
 * starts with four floats each for its outer levels, its inner ones, two corners of a bounding box
 * and its own varyings. Then each vertex has four floats for each of its `slots`, in their order.
 */
#define SILK_PATCH_HEADER_B 64

struct silk_record_layout {
   uint64_t slots;
   uint32_t patch_B; /* 0 if it is no patch */
};

static inline uint32_t
silk_record_vertex_B(struct silk_record_layout layout)
{
   return 16 * __builtin_popcountll(layout.slots);
}

/* A geometry shader's output record is its vertices. Each is a word of these flags, then its
 * output registers. The shader's own output register 0 counts them. */
#define SILK_EMITTED_STREAM  3
#define SILK_EMITTED_RESTART 4

/* What a shader reads and writes. It does not depend on any state. */
struct silk_shader_info {
   uint64_t system_regs; /* a bit for each register below SILK_IN_LAST_COLORS that is read */
   unsigned uniform_B;   /* of constant buffer 0, read without a bounds check */
   unsigned textures, images, constant_buffers, storage_buffers;
   struct silk_site *sites;
   unsigned site_count, lookup_functions, lookup_count; /* the last counts instructions */
   bool side_effects;
   bool uses_subgroups;
   bool masks_lanes; /* it reads SILK_IN_ACTIVE, to leave idle lanes out */

   uint8_t attribute_components[SILK_MAX_ATTRIBUTES];
   uint32_t position_attributes;
   struct silk_outputs outputs;
   struct silk_record_layout input_record, output_record; /* the latter of a control shader */

   struct silk_varying varyings[SILK_MAX_VARYINGS];
   unsigned varying_count;
   uint8_t colors_written, colors_read;
   bool broadcasts_color, writes_depth, writes_stencil, writes_sample_mask, discards;
   bool early_tests, post_depth_coverage, per_sample, takes_derivatives;
   bool writes_position, writes_size;
   bool scatters; /* it writes either, so its fragments belong to no tile until they are shaded */
   bool origin_upper_left, integer_centers; /* of gl_FragCoord */
};

/* The entry points of a piece of compiled code. A look-up's takes vectors, and the others take one
 * of the `_call` structs. */
struct silk_jit_funcs {
   void (*run)(const void *call);
   void (*other)(const void *call); /* of blending: takes a struct silk_sample_blend_call */
};

/* See jit/hot/hot.h. */
enum silk_hot_form { SILK_BATCH_ENTRY, SILK_BLOCK_ENTRY, SILK_OPAQUE_BLOCK_ENTRY, SILK_HOT_FORMS };

struct silk_hot_entry {
   const struct silk_jit_funcs *funcs; /* NULL if there is none yet */
   unsigned *cold_subgroups;           /* counts those that it could have taken; may be NULL */
};

static inline void
silk_count_cold(struct silk_hot_entry entry, unsigned subgroups)
{
   if (entry.cold_subgroups && subgroups)
      __atomic_fetch_add(entry.cold_subgroups, subgroups, __ATOMIC_RELAXED);
}

struct silk_buffer {
   const void *data; /* readable for 64 bytes, whatever the size */
   uint32_t size_B;
};

struct silk_bindings {
   const void *uniforms;
   const struct silk_buffer *buffers;   /* the constant buffers, then those for storage */
   const struct silk_texture *textures; /* and then the images */
   const struct silk_jit_funcs *const *lookups;
};

/* One thread's memory for running shaders. All zero is a valid state. */
struct silk_shader_scratch {
   /* What depends only on the bindings. A call fills this in unless `has_preamble`, which it sets
    * and which the caller clears when the shader or the bindings change. */
   uint32_t preamble[SILK_PREAMBLE_WORDS];
   uint32_t has_preamble;
   uint32_t failed;         /* memory ran out */
   uint32_t ran_away;       /* a loop was stopped: see SILK_MAX_ITERATIONS */
   uint64_t fetches;        /* counts texture look-ups, by the lane */
   struct silk_arena arena; /* for large arrays, and for invocations that wait at a barrier */
};

struct silk_shade_call {
   struct silk_bindings bindings;
   struct silk_shader_scratch *scratch;
   const silk_soa_reg *in;
   silk_soa_reg *out;
   uint32_t lanes; /* whole subgroups, in a vertex or fragment shader */

   uint32_t memory_B;
   void *memory; /* a workgroup's shared memory, or records */
   uint32_t workgroup[3], workgroup_count[3];

   /* From the arena, aligned to 64 bytes; NULL, and `failed`, if there is none. */
   void *(*allocate)(struct silk_shader_scratch *scratch, size_t size_B);
};

void silk_run_shade_call(const struct silk_jit_funcs *funcs, struct silk_shade_call *call);

/* Moves the count of look-ups to `counters`, and returns whether every call since the last time
 * had its memory. */
bool silk_drain_shader_scratch(struct silk_shader_scratch *scratch, struct silk_counters *counters);
