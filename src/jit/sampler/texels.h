/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Loads the texels of a look-up. */
#pragma once

#include "jit/sampler/lookup.h"

/* For each corner of the footprint, a texel's words. Bit n of a corner is its tap along axis n. */
struct silk_texels {
   ir_value words[8][4];
};

static inline unsigned
silk_count_corners(const struct silk_sampling *s, const struct silk_taps *taps)
{
   return taps->index[1] ? 1u << s->axes : 1;
}

/* The offset of the texel at some indices. */
ir_value silk_texel_offset(const struct silk_sampling *s, const struct silk_level *level,
                           const ir_value index[3]);

void silk_gather_texel(const struct silk_sampling *s, ir_value offset_B, ir_value words[4]);

/* A texel whose weight is zero may be any, except in a gather. */
struct silk_texels silk_load_texels(const struct silk_sampling *s, const struct silk_level *level,
                                    const struct silk_taps taps[3]);

/* For paths that meet: variables for the words, which one path sets and all then get. */
struct silk_texels silk_texel_variables(const struct silk_sampling *s, unsigned corners);
void silk_set_texels(struct silk_builder *b, const struct silk_texels *variables,
                     const struct silk_texels *texels);
struct silk_texels silk_get_texels(struct silk_builder *b, const struct silk_texels *variables);
