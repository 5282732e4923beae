/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What the files that translate NIR to LLVM share: the state of one function, and its values. */
#pragma once

#include "compiler/nir/nir.h"

#include "jit/abi/shader.h"
#include "jit/ir/builder.h"
#include "jit/sampler/key.h"

/* What a shader's code depends on besides its NIR. */
struct silk_emit_facts {
   const struct silk_site *sites;
   const struct silk_sampler_key *samplers; /* by function, to build look-ups in line; or NULL */
   unsigned textures, images, constant_buffers, storage_buffers;
   bool masks_lanes, discards;
};

/* A NIR value: its components, or variables for them. */
struct silk_ssa {
   ir_value *components;
   bool is_in_variables;
   ir_value request; /* that holds the palette which it counts: see jit/nir/palette.h */
};

struct silk_emitter {
   struct silk_builder *b;
   const nir_shader *nir;
   const struct silk_emit_facts *facts;
   struct silk_ssa *ssa; /* by index, and a ralloc context */

   ir_value call, scratch, uniforms; /* pointers */
   ir_value first_lane;              /* of the vector in hand */
   ir_value in, out;                 /* its part of register 0 */
   ir_value *in_regs, *out_regs;     /* if set, variables that take the place of registers */
   ir_value arrays;                  /* NIR's scratch memory: each word for all lanes in a row */
   ir_value constants;               /* NIR's constant data */
   ir_value requests[SILK_MAX_TEXTURES];

   struct {                                                 /* see jit/emit/repeat.h */
      const nir_tex_instr *palette;                         /* or NULL */
      ir_value request, outputs[SILK_FRAGMENT_OUTPUT_REGS]; /* these last from vector to vector */
   } repeat;

   /* Variables. Some lane of `exec` is set wherever a store, a loop or a look-up is reached. */
   ir_value exec, alive, iterations, fetches;

   struct silk_loop *loop;
   LLVMBasicBlockRef region_end; /* where to go when `exec` empties */
   LLVMBasicBlockRef shader_end;
   LLVMBasicBlockRef suspended; /* where to go at a barrier; NULL if there is none */
};

/* A component, as integers or as floats. A boolean is an integer of one bit. */
ir_value silk_get_int(struct silk_emitter *e, const nir_def *def, unsigned component);
ir_value silk_get_float(struct silk_emitter *e, const nir_def *def, unsigned component);

/* The value of a source that is the same in all active lanes. */
ir_value silk_get_uniform(struct silk_emitter *e, nir_src src);

void silk_set_value(struct silk_emitter *e, const nir_def *def, unsigned component, ir_value value);

void silk_set_output(struct silk_emitter *e, size_t reg, ir_value value);

/* For an instruction that Mesa was asked never to give: warns, and gives zero. `def` may be NULL.
 */
void silk_emit_unknown(struct silk_emitter *e, const nir_def *def, const char *name);

/* Gives a value variables, for a phi or for a use that its definition may not dominate. */
void silk_keep_in_variables(struct silk_emitter *e, const nir_def *def);

/* Whether an instruction's value is built anew at each use, which keeps it out of registers. */
bool silk_is_rebuilt(const nir_instr *instr);

/* Masks are kept as whole words where the CPU has no registers for them. */
ir_value silk_mask_variable(struct silk_emitter *e, ir_value initial);
ir_value silk_get_mask(struct silk_emitter *e, ir_value variable);
void silk_set_mask(struct silk_emitter *e, ir_value variable, ir_value mask);

/* The lanes whose stores and votes count. */
ir_value silk_live_lanes(struct silk_emitter *e);

/* The number of the first of some lanes, or of any lane if there are none. */
ir_value silk_first_lane(struct silk_emitter *e, ir_value mask);
