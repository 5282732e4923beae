/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Look-ups that can read a fragment's own texel: see enum silk_own_texel_reg. */
#pragma once

#include "jit/sampler/filter.h"

/* Takes a float for each channel that is needed, and replaces it in the lanes that read their own
 * texel. `regs` points at those lanes' registers, or is null. */
struct silk_color silk_prefer_own_texel(const struct silk_sampling *s, ir_value regs,
                                        ir_value is_first_level, struct silk_color color);
