/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Converts between a texel's packed words and its values.
 *
 * Values are floats, whose bits are integers if the format is an integer one. */
#pragma once

#include "util/format/u_format.h"

#include "jit/ir/builder.h"

/* Whether silk_ir_pack() handles a format. */
bool silk_format_is_renderable(enum pipe_format format);

/* The component that a channel stores, or -1. */
int silk_component_of_channel(const struct util_format_description *desc, unsigned channel);

/* Which channel or constant each component reads. Depth and stencil read as (x, x, x, 1). */
void silk_format_swizzle(enum pipe_format format, uint8_t swizzle[4]);

bool silk_format_reads_as_integer(enum pipe_format format);

/* The value of a PIPE_SWIZZLE_0 or PIPE_SWIZZLE_1. */
ir_value silk_ir_swizzle_constant(struct silk_builder *b, enum pipe_format format,
                                  unsigned swizzle);

/* With `scale`, which may be NULL, a last multiplication is left to the caller. Bits of the words
 * beyond the texel are ignored. */
ir_value silk_ir_unpack_channel(struct silk_builder *b, enum pipe_format format, unsigned channel,
                                const ir_value *words, double *scale);

void silk_ir_unpack(struct silk_builder *b, enum pipe_format format, const ir_value *words,
                    ir_value rgba[4]);
void silk_ir_pack(struct silk_builder *b, enum pipe_format format, const ir_value rgba[4],
                  ir_value words[4]);

/* Clamps to the range of a normalized format, with NaN as zero; others are left alone. */
ir_value silk_ir_clamp_to_format(struct silk_builder *b, enum pipe_format format, ir_value value);

/* The bits of each word that a PIPE_MASK_* colour mask lets through. */
void silk_format_write_mask(enum pipe_format format, unsigned color_mask, uint32_t bits[4]);
