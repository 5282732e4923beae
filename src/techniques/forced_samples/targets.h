/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Which targets get samples. */
#pragma once

#include "gallium/objects/context.h"
#include "gallium/resource/resource.h"

/* Why the framebuffer gets none, or NULL. `cleared` is as for silk_begin_target(). */
const char *silk_reason_to_skip_target(const struct silk_context *ctx, unsigned cleared);

/* The `choose_samples` hook. */
unsigned silk_choose_forced_samples(const struct silk_context *ctx, unsigned cleared);

/* Whether shapes are drawn into the framebuffer, which otherwise only takes what passes make of
 * other targets. */
bool silk_is_scene_target(const struct silk_context *ctx);

/* The `copies_samples` hook. */
bool silk_copies_forced_samples(struct silk_resource *to, unsigned to_level,
                                struct silk_resource *from, unsigned from_level);
