/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A fragment shader's block entry for one state: see jit/abi/blocks.h. */
#pragma once

#include "jit/blocks/key.h"
#include "jit/shader.h"

/* A program pays for each block entry with this many blocks that it has shaded without one. */
#define SILK_BLOCKS_TO_COMPILE 32768

/* Whether a program's own work is so little that the steps around it matter. */
bool silk_gains_by_block_entry(const struct silk_program *program);

/* Finds or adds the code, and gives a reference; NULL if memory runs out. */
struct silk_code *silk_find_block_entry(struct silk_program *program,
                                        const struct silk_block_key *key);
