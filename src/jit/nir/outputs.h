/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Gives a shader's outputs registers. */
#pragma once

#include "compiler/nir/nir.h"

#include "jit/abi/shader.h"

static inline unsigned
silk_color_index(nir_io_semantics semantics, unsigned offset)
{
   const unsigned location = semantics.location + offset;
   return (location == FRAG_RESULT_COLOR ? 0 : location - FRAG_RESULT_DATA0) +
          semantics.dual_source_blend_index;
}

/* Each register is stored once, at the end, and is zero if the shader leaves it. A geometry shader
 * stores them in its output record for each vertex. Nothing may read an output but a fragment
 * shader, whose reads must have been lowered. */
void silk_lower_outputs(nir_shader *nir, struct silk_shader_info *info);
