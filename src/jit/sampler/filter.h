/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Filters the texels of one level, and mixes the results of several. */
#pragma once

#include "jit/sampler/lod.h"

/* A filtered colour. Formats of bytes stay in fixed point: the even bytes, then the odd ones, in
 * steps of 1/256. Others have a float for each channel. Values that are not needed are NULL. */
struct silk_color {
   ir_value values[4];
};

/* For a colour whose values are variables. */
void silk_set_color(struct silk_builder *b, struct silk_color variables, struct silk_color color);
struct silk_color silk_get_color(struct silk_builder *b, struct silk_color variables);

/* `is_linear` is NULL unless the filter varies. */
struct silk_color silk_filter_level(const struct silk_sampling *s, const struct silk_place *place,
                                    const struct silk_level *level, ir_value is_linear);

/* `weight` is that of `far`, in 1/256. Where it is zero, `near` is given exactly. */
struct silk_color silk_mix_colors(const struct silk_sampling *s, struct silk_color near,
                                  struct silk_color far, ir_value weight);

/* To a float for each channel that is needed. */
struct silk_color silk_finish_color(const struct silk_sampling *s, struct silk_color color);

/* One channel of the four texels of a footprint, in the order of textureGather(). */
void silk_gather_corners(const struct silk_sampling *s, const struct silk_place *place,
                         unsigned channel, ir_value out[4]);
