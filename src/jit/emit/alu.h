/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Arithmetic. What GLSL leaves undefined never traps. */
#pragma once

#include "jit/emit/emitter.h"

void silk_emit_alu(struct silk_emitter *e, const nir_alu_instr *alu);
