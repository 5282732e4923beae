/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Prepares NIR for gallivm. */
#pragma once

#include "compiler/nir/nir_builder.h"

#include "jit/shader_abi.h"

extern const nir_shader_compiler_options silk_nir_options;

/* Counts what any stage binds. */
void silk_scan_resources(nir_shader *nir, struct silk_shader_info *info);

/* Rewrites a vertex, fragment or compute shader so that every input and system value is a
 * load_input and every output a store_output, both addressed by register, and describes the
 * registers. */
void silk_lower_to_regs(nir_shader *nir, struct silk_shader_info *info);
