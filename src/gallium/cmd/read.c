/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* glReadPixels() as a command, through our patch to Mesa. What it declines, Mesa maps. */
#include "base/locks.h"
#include "gallium/cmd/init.h"
#include "gallium/record/access.h"
#include "gallium/record/frame.h"

/* For less, the caller's own copy is as quick as a command. */
#define MIN_READ_B ((size_t)256 << 10)

/* Gives the source with a reference; without storage if memory runs out. */
static struct silk_rows
take_resolved(struct silk_context *ctx, const struct pipe_surface *surface,
              const struct pipe_box *box)
{
   struct silk_resource *resource = silk_resource(surface->texture);
   const enum pipe_format format = resource->base.format;
   const ptrdiff_t row_B = util_format_get_stride(format, box->width);
   struct silk_storage *staging =
      silk_storage_create(row_B * box->height, util_format_is_depth_or_stencil(format));
   if (!staging)
      return (struct silk_rows){0};
   const struct silk_linear texels = {staging->data, row_B,
                                      .field = silk_aspect_field(format, SILK_ASPECT_MAIN),
                                      .bounds = {box->x, box->y, box->x + box->width,
                                                 box->y + box->height}};
   staging->is_orphan = true;
   silk_resolve(ctx, resource, 0, SILK_ASPECT_MAIN, box->z, format,
                (struct silk_image){staging, texels});
   return (struct silk_rows){staging, staging->data, row_B};
}

static struct silk_rows
take_linear(struct silk_context *ctx, const struct pipe_surface *surface,
            const struct pipe_box *box)
{
   struct silk_resource *resource = silk_resource(surface->texture);
   if (!silk_access_level(ctx, resource, surface->u.tex.level, SILK_READ))
      return (struct silk_rows){0};
   silk_lock_resources();
   const struct silk_rows rows = silk_resource_rows(resource, surface->u.tex.level, box);
   silk_storage_ref(rows.storage);
   silk_unlock_resources();
   return rows;
}

static void
copy_to_buffer(struct silk_context *ctx, struct silk_resource *buffer, size_t offset_B,
               struct silk_rows to, struct silk_rows from, const struct pipe_box *box)
{
   const size_t last_B = offset_B + to.row_stride_B * (box->height - 1);
   if (!silk_access_linear(ctx, buffer, SILK_WRITE))
      return;
   silk_lock_resources();
   to.storage = buffer->linear;
   to.data = to.storage->data + offset_B;
   silk_submit_copy(&ctx->timeline, to, from, box->width, box->height, 1);
   silk_note_write(ctx, buffer, 0,
                   (struct silk_extent){MIN2(offset_B, last_B),
                                        MAX2(offset_B, last_B) +
                                           util_format_get_stride(to.format, box->width)});
   silk_unlock_resources();
}

static bool
read_pixels(struct pipe_context *pipe, const struct pipe_read_pixels_info *info)
{
   struct silk_context *ctx = silk_context(pipe);
   SILK_ENTRY(ctx);
   const struct pipe_box *box = &info->box;
   struct silk_resource *resource = silk_resource(info->src->texture);
   const size_t texel_B = util_format_get_blocksize(info->dst_format);
   const bool is_aligned = texel_B % 4 || !(((uintptr_t)info->pixels | info->stride) % 4);
   const struct silk_rect area = {box->x, box->y, box->x + box->width, box->y + box->height};
   if (!silk_can_convert(info->dst_format, info->src_format) || !is_aligned ||
       silk_debug(SILK_DEBUG_SYNC) ||
       (!info->buffer && (texel_B * box->width * box->height < MIN_READ_B ||
                          silk_is_small_read(ctx, resource, info->src->u.tex.level, area))))
      return false;

   silk_prepare_read(ctx, resource, info->src->u.tex.level, &area);
   struct silk_rows from =
      (silk_is_multisample(resource) ? take_resolved : take_linear)(ctx, info->src, box);
   if (!from.storage)
      return false;
   from.format = info->src_format;
   const struct silk_rows to = {NULL, info->pixels, info->stride, .format = info->dst_format};
   if (info->buffer) {
      copy_to_buffer(ctx, silk_resource(info->buffer), (uintptr_t)info->pixels, to, from, box);
   } else {
      silk_submit_copy(&ctx->timeline, to, from, box->width, box->height, 1);
      silk_timeline_wait_newest(&ctx->timeline);
   }
   silk_storage_unref(from.storage);
   ctx->small_reads += silk_is_small_read(ctx, resource, info->src->u.tex.level, area);
   if (!util_format_is_depth_or_stencil(info->src_format))
      silk_end_frame(ctx);
   return true;
}

void
silk_init_reads(struct pipe_context *pipe)
{
   pipe->read_pixels = read_pixels;
}
