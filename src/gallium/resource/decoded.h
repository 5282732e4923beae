/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Compressed textures are sampled from a decoded copy, so each block is decoded once. */
#pragma once

#include "gallium/objects/context.h"
#include "gallium/resource/resource.h"

/* The format of the copy's texels, for a view of this one. */
enum pipe_format silk_decoded_format(enum pipe_format format);

/* The copy, with the view's levels up to date. The caller holds the resource lock. NULL if memory
 * runs out. */
struct silk_resource *silk_decoded_texture(struct silk_context *ctx,
                                           const struct pipe_sampler_view *view);
