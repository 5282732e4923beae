/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A fence stands for a context's commands up to one. */
#pragma once

#include "pipe/p_state.h"

#include "graph/timeline.h"

/* In place of a number, until the scene that was open has been submitted. */
#define SILK_FENCE_IS_OPEN UINT64_MAX

struct pipe_fence_handle {
   struct pipe_reference reference;
   const struct silk_owner *owner; /* only compared, as it may be gone */
   uint64_t number;
};

/* An open one. NULL if memory runs out. */
struct pipe_fence_handle *silk_fence_create(const struct silk_timeline *timeline);

/* Makes it stand for what has been submitted. */
void silk_fence_close(struct pipe_fence_handle *fence, const struct silk_timeline *timeline);

/* Either may be NULL. */
void silk_fence_reference(struct pipe_screen *screen, struct pipe_fence_handle **to,
                          struct pipe_fence_handle *fence);
