/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A shader of any stage. Its code depends on no state, so compiling starts when it is made. */
#pragma once

#include "pipe/p_state.h"

#include "jit/code/code.h"
#include "jit/emit/emitter.h"

/* Equal shaders share one. */
struct silk_program {
   struct silk_code code;
   nir_shader *nir; /* as silk_lower_shader() left it; a ralloc context */
   struct silk_emit_facts facts;
   unsigned size; /* in NIR's values */
   bool has_loop;
   unsigned cold_subgroups[SILK_HOT_FORMS]; /* see SILK_SUBGROUPS_TO_COMPILE */
   int credit;                              /* see tile/speculation.h */
};

struct silk_shader {
   struct pipe_reference reference;
   struct silk_program *program;
   struct silk_program *without_colors; /* NULL until it is asked for */
   struct silk_shader_info info;
};

/* Takes the NIR. Returns NULL when memory runs out. */
struct silk_shader *silk_shader_create(struct silk_compiler *compiler, nir_shader *nir);
void silk_shader_unref(struct silk_shader *shader);

/* A fragment shader's code for no more than its discards and its depth, which lasts as long as the
 * shader. It has the same registers and look-ups. NULL when memory runs out. */
struct silk_program *silk_shader_without_colors(struct silk_compiler *compiler,
                                                struct silk_shader *shader);

/* A copy of the NIR, ready for jit/emit. The caller frees it. */
nir_shader *silk_optimized_nir(const struct silk_program *program, const char *title);

static inline const struct shader_info *
silk_nir_info(const struct silk_shader *shader)
{
   return &shader->program->nir->info;
}
