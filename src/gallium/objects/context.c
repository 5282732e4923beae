/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/objects/context.h"

#include "base/log.h"

void
silk_report_no_memory(struct silk_context *ctx)
{
   if (!ctx->lost)
      silk_warn("out of memory: part of the picture is missing");
   ctx->owes_reset |= !ctx->lost;
   ctx->lost = ctx->owes_error = true;
}

void *
silk_create_object(struct pipe_context *pipe, const void *from, size_t size_B)
{
   void *object = silk_alloc_small(size_B);
   if (!object)
      silk_report_no_memory(silk_context(pipe));
   return object && from ? memcpy(object, from, size_B) : object;
}
