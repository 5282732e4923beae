/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Describes a stage's textures and images, and finds the functions that look them up. */
#pragma once

#include "gallium/objects/context.h"

/* `buffer` may be NULL. */
struct silk_buffer silk_describe_range(struct pipe_resource *buffer, unsigned offset_B,
                                       unsigned size_B);

void silk_record_textures(struct silk_context *ctx, struct silk_stage *stage);
