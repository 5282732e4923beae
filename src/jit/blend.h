/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The output function: packing, blending, logic op and colour mask for one format and state.
 * Every shader shares it. */
#pragma once

#include "jit/code/code.h"
#include "jit/ir/blend.h"

/* The code's key is a struct silk_blend_key. */
struct silk_blend {
   struct silk_code code;
   bool reads_destination, dual_source, affine;
   bool is_costly; /* so it pays to blend each of a pixel's colours once. It has one word and one
                      source. */
   bool hides_if_opaque; /* it is affine, and from SILK_OPAQUE_ALPHA on keeps nothing */
};

/* Finds or adds the function for a render target, and gives a reference; NULL if memory runs out.
 */
struct silk_blend *silk_find_blend(struct silk_compiler *compiler,
                                   const struct pipe_blend_state *state, unsigned target,
                                   enum pipe_format format);

/* The same for the function that gives a shader the colours of its target. */
struct silk_code *silk_find_unpack(struct silk_compiler *compiler, enum pipe_format format);
