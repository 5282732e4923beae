/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Describes a stage's textures and images, and finds the functions that look them up. */
#pragma once

#include "gallium/objects/context.h"
#include "surface/fetch.h"

/* How a stage uses what is bound to it, as enum silk_use_flags. */
unsigned silk_stage_use(const struct silk_stage *stage, bool is_writable);

/* Part of a buffer, which the recorded scene keeps. `buffer` may be NULL. */
struct silk_buffer silk_use_range(struct silk_context *ctx, struct pipe_resource *buffer,
                                  unsigned offset_B, unsigned size_B, unsigned flags);

void silk_record_textures(struct silk_context *ctx, struct silk_stage *stage);

/* The MSAA surface of a view's first level, which the scene keeps unless it has failed. */
struct silk_sample_source silk_use_samples(struct silk_context *ctx,
                                           const struct pipe_sampler_view *view, unsigned flags);

/* The fragment stage's recorded look-ups, with those in a set of units reading own texels. */
const struct silk_jit_funcs *const *silk_record_own_lookups(struct silk_context *ctx,
                                                            uint32_t units);
