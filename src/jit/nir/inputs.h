/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Loads a shader's inputs from registers, and finds registers for the varyings that it reads. */
#pragma once

#include "compiler/nir/nir_builder.h"

#include "jit/abi/shader.h"

nir_def *silk_load_reg(nir_builder *b, unsigned reg);

/* Also notes in the info that the registers must be filled. */
nir_def *silk_load_system(nir_builder *b, struct silk_shader_info *info, unsigned reg,
                          unsigned count);

/* `source` is 4 * varying slot + component. Returns its register, giving it a place in a varying if
 * it has none. */
unsigned silk_place_varying(struct silk_shader_info *info, struct silk_varying wanted,
                            unsigned source);

/* The value of one component of a fragment shader's `load`. */
nir_def *silk_lower_varying(nir_builder *b, struct silk_shader_info *info,
                            nir_intrinsic_instr *load, unsigned component, unsigned source);
