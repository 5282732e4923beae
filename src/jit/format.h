/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Builds the conversions between a colour's packed words and its four components.
 *
 * Components are float vectors, whose bits are integers if the format is an integer one.
 */
#pragma once

#include "util/format/u_format.h"

#include "jit/code.h"

/* Whether the two functions below handle a format. */
bool silk_format_is_renderable(enum pipe_format format);

void silk_build_unpack(struct silk_builder *b, enum pipe_format format, const LLVMValueRef words[4],
                       LLVMValueRef rgba[4]);
void silk_build_pack(struct silk_builder *b, enum pipe_format format, const LLVMValueRef rgba[4],
                     LLVMValueRef words[4]);

/* Clamps to the range of a normalized format; others are left alone. */
LLVMValueRef silk_build_clamp(struct silk_builder *b, enum pipe_format format, LLVMValueRef value);

/* The bits of each word that a PIPE_MASK_* colour mask lets through. */
void silk_format_write_mask(enum pipe_format format, unsigned color_mask, uint32_t bits[4]);
