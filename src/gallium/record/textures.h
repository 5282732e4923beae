/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Describes a stage's textures and images, and finds the functions that look them up. */
#pragma once

#include "gallium/objects/context.h"

/* How a stage uses what is bound to it, as enum silk_use_flags. */
unsigned silk_stage_use(const struct silk_stage *stage, bool is_writable);

/* Part of a buffer, which the recorded scene keeps. `buffer` may be NULL. */
struct silk_buffer silk_use_range(struct silk_context *ctx, struct pipe_resource *buffer,
                                  unsigned offset_B, unsigned size_B, unsigned flags);

void silk_record_textures(struct silk_context *ctx, struct silk_stage *stage);
