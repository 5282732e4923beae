/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Buffers, shared memory and arrays. An access out of bounds reads zero, and writes nothing. */
#pragma once

#include "jit/emit/emitter.h"

/* False if the instruction is of another kind. */
bool silk_emit_memory(struct silk_emitter *e, const nir_intrinsic_instr *intr);

/* Runs an atomic instruction for each lane of `mask` in turn. Its data starts at source `data`. */
void silk_emit_atomic(struct silk_emitter *e, const nir_intrinsic_instr *intr, unsigned data,
                      ir_value base, ir_value offset_B, ir_value mask);
