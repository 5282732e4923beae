/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Copies of texels and bytes as they are. */
#pragma once

#include "gallium/objects/context.h"
#include "gallium/resource/resource.h"

struct silk_copy_side {
   struct silk_resource *resource;
   unsigned level;
   struct pipe_box box;
};

/* If a technique wants the samples of a single-sample resource to go with its texels, this copies
 * those of a set of aspects. Otherwise it does nothing, and returns false. */
bool silk_copy_hidden_samples(struct silk_context *ctx, struct silk_copy_side to,
                              struct silk_copy_side from, unsigned aspects);
