/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The functions that wrap a shader's body. */
#pragma once

#include "jit/shader.h"

/* A compute variant's `run` starts code.lanes invocations of one workgroup. If the shader has
 * barriers it stops at the first, and `other` goes on to the next until it clears `*paused`. */
struct silk_compute_call {
   struct silk_bindings bindings;
   void *shared;
   void **paused;
   uint32_t workgroup[3], workgroup_count[3];
   uint32_t first_invocation;
};

void silk_program_choose_builders(struct silk_variant *variant);
