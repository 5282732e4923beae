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
   bool hides_if_opaque; /* it is affine, and from SILK_OPAQUE_ALPHA on keeps nothing */
};

/* Finds or adds the function for a render target, and gives a reference; NULL if memory runs out.
 * `with_unpack` asks for the second entry point, for shaders that read the target. */
struct silk_blend *silk_find_blend(struct silk_compiler *compiler,
                                   const struct pipe_blend_state *state, unsigned target,
                                   enum pipe_format format, bool with_unpack);
