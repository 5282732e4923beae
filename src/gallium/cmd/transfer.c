/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Maps. A multisample resource is mapped as its resolved picture, and a write to that reaches
 * every sample. */
#include "util/u_transfer.h"

#include "base/memory.h"
#include "gallium/cmd/init.h"
#include "gallium/record/access.h"
#include "gallium/record/flush.h"

struct silk_transfer {
   struct pipe_transfer base;
   uint8_t *staging; /* NULL when the resource's own memory is mapped */
};

/* Calls on each stored aspect of each layer of the staging copy. */
static void
exchange_staging(struct silk_context *ctx, struct silk_transfer *transfer, enum silk_access access)
{
   struct silk_resource *resource = silk_resource(transfer->base.resource);
   const struct pipe_box *box = &transfer->base.box;
   for (unsigned aspect = 0; aspect < SILK_ASPECTS; aspect++) {
      for (int z = 0; resource->msaa_surfaces[aspect] && z < box->depth; z++) {
         const struct silk_linear image = {
            .data = transfer->staging + z * transfer->base.layer_stride,
            .row_stride_B = transfer->base.stride,
            .field = silk_aspect_field(resource->base.format, aspect),
            .bounds = {box->x, box->y, box->x + box->width, box->y + box->height},
         };
         if (access == SILK_WRITE)
            silk_write_samples_of(ctx, resource, transfer->base.level, aspect, box->z + z, image);
         else
            silk_resolve(ctx, resource, transfer->base.level, aspect, box->z + z,
                         resource->base.format, image);
      }
   }
}

static void *
map_staged(struct silk_context *ctx, struct silk_transfer *transfer)
{
   struct pipe_transfer *base = &transfer->base;
   base->stride = util_format_get_stride(base->resource->format, base->box.width);
   base->layer_stride = (size_t)base->stride * base->box.height;
   transfer->staging = silk_calloc(base->box.depth, base->layer_stride);
   if (transfer->staging &&
       !(base->usage & (PIPE_MAP_DISCARD_RANGE | PIPE_MAP_DISCARD_WHOLE_RESOURCE)))
      exchange_staging(ctx, transfer, SILK_READ);
   return transfer->staging;
}

static void *
map_direct(struct silk_context *ctx, struct pipe_transfer *transfer)
{
   struct silk_resource *resource = silk_resource(transfer->resource);
   const enum pipe_format format = resource->base.format;
   const struct pipe_box *box = &transfer->box;
   const bool waits = !(transfer->usage & PIPE_MAP_UNSYNCHRONIZED) || resource->stored_samples;
   if (waits && !silk_access_level(ctx, resource, transfer->level,
                                   transfer->usage & PIPE_MAP_WRITE ? SILK_WRITE : SILK_READ))
      return NULL;
   if (resource->base.target == PIPE_BUFFER) {
      if (transfer->usage & PIPE_MAP_WRITE)
         silk_buffer_renew(resource);
      return resource->data + box->x;
   }

   if (transfer->usage & PIPE_MAP_WRITE)
      resource->is_blank = false;
   transfer->stride = resource->row_stride_B[transfer->level];
   transfer->layer_stride = resource->layer_stride_B[transfer->level];
   return resource->data + resource->level_offset_B[transfer->level] +
          box->z * transfer->layer_stride +
          (size_t)(box->y / util_format_get_blockheight(format)) * transfer->stride +
          (size_t)(box->x / util_format_get_blockwidth(format)) * util_format_get_blocksize(format);
}

static void *
map(struct pipe_context *pipe, struct pipe_resource *base, unsigned level, unsigned usage,
    const struct pipe_box *box, struct pipe_transfer **out)
{
   struct silk_context *ctx = silk_context(pipe);
   struct silk_resource *resource = silk_resource(base);
   struct silk_transfer *transfer = silk_create_object(pipe, NULL, sizeof(*transfer));
   *out = NULL;
   if (!transfer)
      return NULL;
   transfer->base =
      (struct pipe_transfer){.resource = base, .usage = usage, .level = level, .box = *box};

   /* A write to a single-sample resource with samples leaves those of its other pixels alone. The
    * exception is a display target, which the window system fills behind its map. */
   const bool writes_samples = (usage & PIPE_MAP_WRITE) && silk_level_is_stored(resource, level) &&
                               !resource->display_target;
   void *pointer = silk_is_multisample(resource) || writes_samples
                      ? map_staged(ctx, transfer)
                      : map_direct(ctx, &transfer->base);
   if (!pointer) {
      silk_report_no_memory(ctx);
      silk_free_small(transfer);
      return NULL;
   }

   if (base->target != PIPE_BUFFER && !(usage & PIPE_MAP_WRITE) &&
       !util_format_is_depth_or_stencil(base->format))
      silk_end_frame(ctx);
   pipe_reference(NULL, &base->reference);
   *out = &transfer->base;
   return pointer;
}

static void
unmap(struct pipe_context *pipe, struct pipe_transfer *base)
{
   struct silk_transfer *transfer = (struct silk_transfer *)base;
   if (transfer->staging && (base->usage & PIPE_MAP_WRITE))
      exchange_staging(silk_context(pipe), transfer, SILK_WRITE);
   if (base->usage & PIPE_MAP_WRITE)
      silk_resource(base->resource)->decoded_levels &= ~(1u << base->level);
   pipe_resource_reference(&base->resource, NULL);
   free(transfer->staging);
   silk_free_small(transfer);
}

void
silk_init_transfers(struct pipe_context *pipe)
{
   pipe->buffer_map = pipe->texture_map = map;
   pipe->buffer_unmap = pipe->texture_unmap = unmap;
   pipe->transfer_flush_region = u_default_transfer_flush_region;
   pipe->buffer_subdata = u_default_buffer_subdata;
   pipe->texture_subdata = u_default_texture_subdata;
}
