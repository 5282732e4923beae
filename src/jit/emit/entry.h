/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The function that runs a shader for the lanes of a struct silk_shade_call. */
#pragma once

#include "jit/emit/emitter.h"

/* `nir` is what silk_optimize_shader() gave. */
void silk_emit_entry(struct silk_builder *b, const char *name, nir_shader *nir,
                     const struct silk_emit_facts *facts);

/* The steps of that, for other entries. The first starts a function that takes the call, and runs
 * the preamble. The second runs the vector that `first_lane`, `in` and `out` stand for. */
struct silk_emitter silk_begin_entry(struct silk_builder *b, const char *name, nir_shader *nir,
                                     const struct silk_emit_facts *facts);
void silk_emit_vector(struct silk_emitter *e, ir_value active);
void silk_end_entry(struct silk_emitter *e);
