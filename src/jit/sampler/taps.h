/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* From coordinates to texels: levels, wrapping, and the edges of cube maps. */
#pragma once

#include "jit/sampler/lookup.h"

/* `number` is NULL for the first level. */
struct silk_level silk_find_level(const struct silk_sampling *s, ir_value number);

/* `is_linear` is NULL unless the filter differs from lane to lane. In a seamless cube map, the
 * indices can be one texel outside the face. */
struct silk_taps silk_find_taps(const struct silk_sampling *s, unsigned axis, ir_value at,
                                ir_value size, ir_value is_linear);

/* Moves a texel that is just outside its face to the next face. Returns the lanes where it is past
 * a corner, and has no texel. */
ir_value silk_cross_cube_edge(struct silk_builder *b, ir_value size, ir_value *face,
                              ir_value index[2]);
