/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Outputs, system values, derivatives, votes, discards and barriers. */
#pragma once

#include "jit/emit/emitter.h"

void silk_emit_intrinsic(struct silk_emitter *e, const nir_intrinsic_instr *intr);
