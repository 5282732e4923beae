/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Builds a block entry: see jit/abi/blocks.h. */
#pragma once

#include "jit/emit/emitter.h"
#include "jit/hot/key.h"

void silk_emit_block_entry(struct silk_builder *b, const char *name, nir_shader *nir,
                           const struct silk_emit_facts *facts, const struct silk_hot_key *key);
