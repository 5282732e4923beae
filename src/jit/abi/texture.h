/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* How compiled shaders reach textures and images.
 *
 * A shader's code does not depend on what is bound. For each kind of look-up that it makes in a
 * unit, it calls a function that was compiled for that look-up and the unit's state. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define SILK_MAX_TEXTURES 32
#define SILK_MAX_IMAGES   32
#define SILK_MAX_LEVELS   16

enum silk_lookup_op {
   SILK_LOOKUP_IMPLICIT, /* the level comes from differences within each quad */
   SILK_LOOKUP_BIAS,
   SILK_LOOKUP_QUERY_LOD,
   SILK_LOOKUP_LOD,
   SILK_LOOKUP_GRAD,
   SILK_LOOKUP_GATHER,
   SILK_LOOKUP_FETCH,
   SILK_LOOKUP_FETCH_SAMPLE,
   SILK_LOOKUP_IMAGE_LOAD,
   SILK_LOOKUP_IMAGE_STORE,
};

/* What the shader asks for. It has no padding, and is compared as bytes. */
struct silk_lookup {
   uint8_t op;
   uint8_t axes; /* 1 to 3; a cube map has 3 */
   bool is_cube, is_array, is_shadow, is_multisample, has_offset;
   uint8_t component; /* of a gather */
   uint8_t channels;  /* a bit for each component of the result that is read */
};

/* A look-up in one unit, or with a computed index in any of `count`. Their functions are in the
 * bindings' `lookups`, from `first_function` on. */
struct silk_site {
   struct silk_lookup lookup;
   uint8_t unit, count;
   bool has_analytic_derivs; /* see jit/nir/analytic.h */
   uint16_t first_function;
};

static inline bool
silk_lookup_is_of_image(struct silk_lookup lookup)
{
   return lookup.op >= SILK_LOOKUP_IMAGE_LOAD;
}

/* A function's vector arguments, in this order. It gets only those that its look-up has. */
enum silk_lookup_arg {
   SILK_ARG_COORDS,
   SILK_ARG_LAYER = SILK_ARG_COORDS + 3,
   SILK_ARG_LOD, /* or a bias, or the number of a sample */
   SILK_ARG_REFERENCE,
   SILK_ARG_DERIVS, /* of three coordinates along x, then along y */
   SILK_ARG_OFFSETS = SILK_ARG_DERIVS + 6,
   SILK_ARG_DATA = SILK_ARG_OFFSETS + 3,
   SILK_ARG_MASK = SILK_ARG_DATA + 4, /* the lanes that store */
   SILK_LOOKUP_ARGS,
};

static inline unsigned
silk_lookup_args(struct silk_lookup l)
{
   const unsigned axes = (1u << l.axes) - 1;
   const bool has_lod = l.op == SILK_LOOKUP_BIAS || l.op == SILK_LOOKUP_LOD ||
                        l.op == SILK_LOOKUP_FETCH || l.is_multisample;
   return axes | l.is_array << SILK_ARG_LAYER | has_lod << SILK_ARG_LOD |
          l.is_shadow << SILK_ARG_REFERENCE |
          (l.op == SILK_LOOKUP_GRAD ? (axes | axes << 3) << SILK_ARG_DERIVS : 0) |
          (l.has_offset ? axes << SILK_ARG_OFFSETS : 0) |
          (l.op == SILK_LOOKUP_IMAGE_STORE ? 0x1fu << SILK_ARG_DATA : 0);
}

/* A fragment can have a texel of its own: a value that takes the place of the texture's, for a
 * look-up in the first level that is near enough to a given place. */
enum silk_own_texel_reg {
   SILK_OWN_PLACE,                      /* x and y, in texels */
   SILK_OWN_REACH = SILK_OWN_PLACE + 2, /* a look-up must be nearer than this on both axes */
   SILK_OWN_WORDS,                      /* in the texture's format */
   SILK_OWN_TEXEL_REGS = SILK_OWN_WORDS + 4,
};

static inline bool
silk_lookup_can_read_own(struct silk_lookup l)
{
   return l.axes == 2 && !l.is_array && !l.is_shadow && l.op <= SILK_LOOKUP_FETCH &&
          l.op != SILK_LOOKUP_QUERY_LOD && l.op != SILK_LOOKUP_GATHER;
}

/* A view and a sampler's numbers, or an image. Levels count from the view's first. */
struct silk_texture {
   const uint8_t *data; /* readable for 64 bytes from any texel, and from here if it has none */
   const struct silk_sample_source *source; /* if it is read from an MSAA surface */
   int32_t size[3];                         /* of the first level */
   int32_t layers, last_level, samples, sample_stride_B, texel_B;
   float bias, min_lod, max_lod, max_anisotropy;
   uint32_t border[4]; /* by channel of the format, and within its range */
   int32_t offset_B[SILK_MAX_LEVELS], row_B[SILK_MAX_LEVELS], layer_B[SILK_MAX_LEVELS];
};
