/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What the back end asks of Mesa's compiler, and what it refuses. */
#pragma once

#include "compiler/nir/nir.h"

extern const nir_shader_compiler_options silk_nir_options;

/* Why a shader is too much to compile, for the link log, in memory from malloc(); or NULL. */
char *silk_reason_to_refuse(const nir_shader *nir);
