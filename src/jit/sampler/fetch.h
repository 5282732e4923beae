/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Look-ups without a filter: texelFetch(), and the loads and stores of images. What is outside the
 * texture reads as zero, and is not written. */
#pragma once

#include "jit/sampler/lookup.h"

/* The offset of an image's texel. Lanes that are not `*inside` get that of the first. */
ir_value silk_image_offset(struct silk_builder *b, struct silk_lookup lookup, ir_value texture,
                           const ir_value *args, ir_value texel_B, ir_value *inside);

void silk_fetch_texel(const struct silk_sampling *s, ir_value words[4]);
void silk_store_texel(const struct silk_sampling *s);

/* Calls the function at an offset in a struct silk_sample_source, to fill in a struct silk_fetch.
 */
void silk_call_source(struct silk_builder *b, ir_value source, size_t function_B, ir_value request,
                      const ir_value at[4]);

/* Reads the MSAA surface. `request` is NULL unless the look-up is multisample. */
void silk_fetch_from_source(const struct silk_sampling *s, ir_value request, ir_value words[4]);

/* A struct silk_fetch on the stack, which remembers nothing yet. */
ir_value silk_new_request(struct silk_builder *b);
