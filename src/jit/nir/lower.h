/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The first half of compiling, which recording a draw needs. It is quick. */
#pragma once

#include "compiler/nir/nir.h"

#include "jit/abi/shader.h"

/* Rewrites a shader so that every input and system value is a load_input and every output a
 * store_output, whose base is a register, and fills in `info`. The info's sites belong to the
 * ralloc context `owner`. False if memory runs out. */
bool silk_lower_shader(nir_shader *nir, struct silk_shader_info *info, void *owner);
