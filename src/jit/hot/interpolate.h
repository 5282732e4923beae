/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A block entry's inputs. Each operation is that of tile/shade, in the same order. */
#pragma once

#include "jit/hot/key.h"

/* A value at vertex 0, its rises to the other two, and the least and greatest of the three. */
struct silk_corners {
   ir_value first, rises[2], low, high;
};

/* The scalars of a call's primitive, which are worked out before its blocks. */
struct silk_primitive_values {
   ir_value call, edges[2][2], inverse_area, vertex_inverse_w[3];
   ir_value steps[2][2], inverse_w_steps[2]; /* of the screen's barycentrics, along x and y */
   struct silk_corners inverse_w, varyings[SILK_MAX_BLOCK_VARYINGS][4];
};

void silk_load_primitive(struct silk_builder *b, const struct silk_hot_key *key, ir_value call,
                         struct silk_primitive_values *primitive);

/* Makes a variable for each input register, for the vector that starts at a pixel of the tile. */
void silk_interpolate_vector(struct silk_builder *b, const struct silk_hot_key *key,
                             const struct silk_primitive_values *primitive,
                             const ir_value *first_pixels, ir_value regs[SILK_MAX_INPUT_REGS]);
