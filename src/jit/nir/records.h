/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Gives the inputs of tessellation and geometry shaders, and a control shader's outputs, places in
 * the call's memory: see struct silk_record_layout. */
#pragma once

#include "compiler/nir/nir.h"

#include "jit/abi/shader.h"

/* The shader's I/O must be intrinsics. They become loads and stores of shared memory. */
void silk_lower_records(nir_shader *nir, struct silk_shader_info *info);
