/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Whether a reader gets the means of a buffer's samples or its centres. In doubt it gets the
 * centres, which are what it would get without forced samples. */
#pragma once

#include "gallium/objects/context.h"
#include "gallium/resource/resource.h"

/* The `prepare_textures` and `prepare_read` hooks. */
void silk_choose_texture_resolves(const struct silk_context *ctx, const struct silk_stage *stage);
void silk_choose_read_resolve(struct silk_resource *resource, unsigned level,
                              const struct silk_rect *area);
