/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Hot code: a shader that has done much work, compiled again for one state.
 *
 * A batch entry is called as the shader's own code is. A block entry, which jit/abi/blocks.h
 * describes, also interpolates and blends. Both give the same bits as the shader's own code. */
#pragma once

#include "jit/hot/key.h"
#include "jit/shader.h"

/* A program pays for each entry with this many subgroups that it has shaded without one. */
#define SILK_SUBGROUPS_TO_COMPILE 32768

/* Whether a program is short enough for a second compilation to pay. */
bool silk_can_be_hot(const struct silk_program *program);

/* Finds or adds the code, and gives a reference; NULL if memory runs out. */
struct silk_code *silk_find_hot_code(struct silk_program *program, const struct silk_hot_key *key);
