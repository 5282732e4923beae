/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/objects/fence.h"

#include "util/u_inlines.h"

#include "base/spare.h"

struct pipe_fence_handle *
silk_fence_create(const struct silk_timeline *timeline)
{
   struct pipe_fence_handle *fence = silk_alloc_small(sizeof(*fence));
   if (fence)
      *fence = (struct pipe_fence_handle){{1}, &timeline->owner, SILK_FENCE_IS_OPEN};
   return fence;
}

void
silk_fence_close(struct pipe_fence_handle *fence, const struct silk_timeline *timeline)
{
   __atomic_store_n(&fence->number, timeline->newest, __ATOMIC_RELEASE);
}

void
silk_fence_reference(UNUSED struct pipe_screen *screen, struct pipe_fence_handle **to,
                     struct pipe_fence_handle *fence)
{
   if (pipe_reference(*to ? &(*to)->reference : NULL, fence ? &fence->reference : NULL))
      silk_free_small(*to);
   *to = fence;
}
