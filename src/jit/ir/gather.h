/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Each lane takes a value of its own from memory, from a table or from other vectors. */
#pragma once

#include "jit/ir/builder.h"

/* Loads `count` consecutive words from each offset past each of `rows` bases. It may read one more.
 */
void silk_ir_gather_rows(struct silk_builder *b, const ir_value *bases, unsigned rows,
                         ir_value offset_B, unsigned count, ir_value *words);

static inline void
silk_ir_gather(struct silk_builder *b, ir_value base, ir_value offset_B, unsigned count,
               ir_value *words)
{
   silk_ir_gather_rows(b, &base, 1, offset_B, count, words);
}

void silk_ir_scatter(struct silk_builder *b, ir_value base, ir_value offset_B, ir_value value,
                     ir_value mask);

/* Picks from 1, 2 or 4 vectors of sixteen words, on AVX-512. Higher bits of an index are ignored.
 */
ir_value silk_ir_permute(struct silk_builder *b, const ir_value *vectors, unsigned count,
                         ir_value index);

/* The same from two vectors of 16-bit values, for each half of a word apart. */
ir_value silk_ir_permute_halves(struct silk_builder *b, const ir_value vectors[2],
                                ir_value indices);

/* The same from one vector of eight words, on AVX2. */
ir_value silk_ir_permute_eight(struct silk_builder *b, ir_value vector, ir_value index);

/* From a fixed table of sixteen words. */
ir_value silk_ir_look_up(struct silk_builder *b, ir_value table, ir_value index);
