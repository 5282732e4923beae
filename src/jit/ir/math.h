/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Functions of 32-bit floats, as polynomials, so that every CPU gives the same bits. */
#pragma once

#include "jit/ir/builder.h"

/* These are within a few units in the last place. */
ir_value silk_ir_exp2(struct silk_builder *b, ir_value x);
ir_value silk_ir_log2(struct silk_builder *b, ir_value x);
ir_value silk_ir_pow(struct silk_builder *b, ir_value x, ir_value y);
ir_value silk_ir_sin(struct silk_builder *b, ir_value x);
ir_value silk_ir_cos(struct silk_builder *b, ir_value x);

/* For levels of detail: within 0.008, and exact at powers of two. `x` must not be negative. */
ir_value silk_ir_rough_log2(struct silk_builder *b, ir_value x);

/* From a byte's value, and to a value from 0 to 1. Every byte survives the round trip. */
ir_value silk_ir_srgb_to_linear(struct silk_builder *b, ir_value byte);
ir_value silk_ir_linear_to_srgb(struct silk_builder *b, ir_value linear);

/* A half is the low 16 bits of a word, whose other bits are ignored and given as zero. */
ir_value silk_ir_half_to_float(struct silk_builder *b, ir_value half);
ir_value silk_ir_float_to_half(struct silk_builder *b, ir_value value);

/* To a float with five bits of exponent and no sign, rounded to the nearest. */
ir_value silk_ir_float_to_small(struct silk_builder *b, ir_value value, unsigned mantissa_bits);
