/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The arithmetic of blending. */
#pragma once

#include "pipe/p_state.h"

#include "jit/ir/builder.h"

/* Zero it first: it is compared and hashed as bytes. */
struct silk_blend_key {
   enum pipe_format format;
   struct pipe_rt_blend_state state;
   enum pipe_logicop logic_op;
   unsigned unpacks; /* it reads colours of the format, and has no other state */
};

/* `second` is the source of dual-source blending, and `constant` points at four floats. */
struct silk_blend_inputs {
   ir_value source[4], second[4], constant;
};

/* Gives the words that replace `old`, which is read only if the state needs it. */
void silk_ir_blend(struct silk_builder *b, const struct silk_blend_key *key,
                   const struct silk_blend_inputs *in, const ir_value *old, ir_value words[4]);

/* The four registers of an affine blend: see struct silk_blend_call. */
void silk_ir_affine_terms(struct silk_builder *b, const struct silk_blend_key *key,
                          const struct silk_blend_inputs *in, ir_value terms[4]);

/* Applies them to a word of four bytes, as the tile stage does. */
ir_value silk_ir_affine_blend(struct silk_builder *b, const struct silk_blend_key *key,
                              const struct silk_blend_inputs *in, ir_value old);

static inline bool
silk_blend_reads_destination(const struct silk_blend_key *key)
{
   return key->state.blend_enable || key->logic_op != PIPE_LOGICOP_COPY ||
          key->state.colormask != PIPE_MASK_RGBA;
}
