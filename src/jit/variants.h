/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Picks the code that a shader needs for the samplers that are bound. */
#pragma once

#include "jit/shader.h"

/* Finds or adds a variant, without compiling it. It lives as long as the shader. */
struct silk_variant *silk_shader_variant(struct silk_shader *shader,
                                         const struct silk_compiler *compiler,
                                         const struct silk_variant_key *key);
