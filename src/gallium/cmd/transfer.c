/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Maps and uploads. A multisample resource is mapped as its resolved picture, and a write to that
 * reaches every sample. */
#include "util/u_transfer.h"

#include "base/locks.h"
#include "gallium/cmd/init.h"
#include "gallium/record/access.h"
#include "gallium/record/frame.h"
#include "gallium/record/upload.h"

/* Ours among a map's flags: every byte of the box will be written. */
#define MAP_FILLS PIPE_MAP_DRV_PRV

#define MAP_DISCARDS (PIPE_MAP_DISCARD_RANGE | PIPE_MAP_DISCARD_WHOLE_RESOURCE)

/* From this size on, an upload is copied by several threads. */
#define SHARED_COPY_B ((size_t)1 << 20)

struct silk_transfer {
   struct pipe_transfer base;
   enum { DIRECT, STAGES_SAMPLES, STAGES_UPLOAD } kind;
   struct silk_rows rows; /* holds a reference to its storage */
};

static struct silk_rect
area_of(const struct pipe_box *box)
{
   return (struct silk_rect){box->x, box->y, box->x + box->width, box->y + box->height};
}

static size_t
size_of(const struct pipe_resource *resource, const struct pipe_box *box)
{
   return (size_t)util_format_get_stride(resource->format, box->width) *
          util_format_get_nblocksy(resource->format, box->height) * box->depth;
}

/* For each stored aspect of each layer of the staging copy. */
static void
exchange_samples(struct silk_context *ctx, struct silk_transfer *transfer, enum silk_access access)
{
   struct silk_resource *resource = silk_resource(transfer->base.resource);
   const struct pipe_box *box = &transfer->base.box;
   const enum pipe_format format =
      silk_is_multisample(resource) || (transfer->base.usage & PIPE_MAP_WRITE)
         ? resource->base.format
         : resource->resolve_format;
   for (unsigned aspect = 0; aspect < SILK_ASPECTS; aspect++) {
      const struct silk_field field = silk_aspect_field(resource->base.format, aspect);
      for (int z = 0; field.size_B && z < box->depth; z++) {
         const struct silk_image image = {
            transfer->rows.storage,
            {transfer->rows.data + z * transfer->rows.layer_stride_B, transfer->rows.row_stride_B,
             .field = field, .bounds = area_of(box)},
         };
         if (access == SILK_WRITE)
            silk_write_samples_of(ctx, resource, transfer->base.level, aspect, box->z + z, image);
         else
            silk_resolve(ctx, resource, transfer->base.level, aspect, box->z + z, format, image);
      }
   }
}

static bool
allocate_staging(struct silk_transfer *transfer)
{
   const struct pipe_resource *resource = transfer->base.resource;
   const struct pipe_box *box = &transfer->base.box;
   const size_t size_B = size_of(resource, box);

   /* GL promises that a buffer's map is aligned as its offset is. */
   const size_t skew_B = resource->target == PIPE_BUFFER ? box->x % 64 : 0;
   struct silk_storage *staging =
      silk_storage_create(skew_B + size_B, !(transfer->base.usage & MAP_FILLS));
   if (staging)
      transfer->rows = (struct silk_rows){staging, staging->data + skew_B,
                                          util_format_get_stride(resource->format, box->width),
                                          size_B / MAX2(box->depth, 1), resource->format};
   return staging;
}

static bool
map_samples(struct silk_context *ctx, struct silk_transfer *transfer)
{
   transfer->kind = STAGES_SAMPLES;
   if (!allocate_staging(transfer))
      return false;
   if (!(transfer->base.usage & MAP_DISCARDS))
      exchange_samples(ctx, transfer, SILK_READ);
   silk_timeline_wait_for(&ctx->timeline, transfer->rows.storage, true, SILK_WHOLE_EXTENT);
   return true;
}

/* A buffer that is discarded holds nothing once no command uses it. */
static void
map_direct(struct silk_context *ctx, struct silk_transfer *transfer, bool awaits_readers,
           bool awaits_writers, struct silk_extent extent)
{
   struct pipe_transfer *base = &transfer->base;
   struct silk_resource *resource = silk_resource(base->resource);
   silk_lock_resources();
   transfer->rows = silk_resource_rows(resource, base->level, &base->box);
   silk_storage_ref(transfer->rows.storage);
   resource->maps++;
   silk_unlock_resources();

   if (awaits_readers || awaits_writers)
      silk_timeline_wait_for(&ctx->timeline, transfer->rows.storage, awaits_readers, extent);
   if (!(base->usage & PIPE_MAP_WRITE))
      return;
   silk_lock_resources();
   if (awaits_readers && (base->usage & PIPE_MAP_DISCARD_WHOLE_RESOURCE) && resource->maps == 1)
      resource->valid = (struct silk_extent){0};
   silk_note_write(ctx, resource, base->level, silk_box_extent(&resource->base, &base->box));
   silk_unlock_resources();
}

static bool
map_to_write(struct silk_context *ctx, struct silk_transfer *transfer)
{
   const struct pipe_transfer *base = &transfer->base;
   struct silk_resource *resource = silk_resource(base->resource);
   const struct pipe_box *box = &base->box;
   const bool is_whole =
      !resource->base.last_level &&
      util_texrange_covers_whole_level(&resource->base, 0, box->x, box->y, box->z, box->width,
                                       box->height, box->depth);
   const bool discards_all =
      (base->usage & PIPE_MAP_DISCARD_WHOLE_RESOURCE) || (is_whole && (base->usage & MAP_DISCARDS));
   const struct silk_upload upload = {
      .level = base->level,
      .extent = discards_all ? SILK_WHOLE_EXTENT : silk_box_extent(&resource->base, box),
      .size_B = size_of(&resource->base, box),
      .discards_all = discards_all,
      .fills_all = discards_all && is_whole && (base->usage & MAP_FILLS),
      .can_be_staged = (base->usage & MAP_DISCARDS) &&
                       !(base->usage & (PIPE_MAP_READ | PIPE_MAP_PERSISTENT |
                                        PIPE_MAP_FLUSH_EXPLICIT | PIPE_MAP_DIRECTLY)),
   };
   if ((base->usage & PIPE_MAP_UNSYNCHRONIZED) &&
       !(base->usage & PIPE_MAP_DISCARD_WHOLE_RESOURCE) && !resource->stored_samples) {
      map_direct(ctx, transfer, false, true, upload.extent);
      return true;
   }

   const enum silk_upload_way way = silk_prepare_upload(ctx, resource, upload);
   if (way == SILK_UPLOAD_STAGED && allocate_staging(transfer))
      transfer->kind = STAGES_UPLOAD;
   else if (way != SILK_UPLOAD_FAILS)
      map_direct(ctx, transfer, way != SILK_UPLOAD_NOW, false, upload.extent);
   return way != SILK_UPLOAD_FAILS;
}

static bool
map_to_read(struct silk_context *ctx, struct silk_transfer *transfer)
{
   const struct pipe_transfer *base = &transfer->base;
   struct silk_resource *resource = silk_resource(base->resource);
   const bool is_small = resource->base.target != PIPE_BUFFER && base->box.depth == 1 &&
                         silk_is_small_read(ctx, resource, base->level, area_of(&base->box));
   const bool was_drawing = silk_scene_draws(ctx, resource);
   bool is_mapped = true;

   /* A map inside another of our entry points is for a copy. */
   const struct silk_rect area = area_of(&base->box);
   silk_prepare_read(ctx, resource, base->level, ctx->entry_depth == 1 ? &area : NULL);
   if (silk_is_multisample(resource) ||
       (is_small && resource->linear_is_stale && silk_level_is_stored(resource, base->level))) {
      is_mapped = map_samples(ctx, transfer);
   } else {
      is_mapped =
         (is_small && silk_draw_pixels_now(ctx, resource, base->level, base->box.z, area)) ||
         silk_access_level(ctx, resource, base->level, SILK_READ);
      if (is_mapped)
         map_direct(ctx, transfer, false, true, silk_box_extent(&resource->base, &base->box));
   }

   ctx->small_reads += is_small;
   if (resource->base.target != PIPE_BUFFER &&
       !util_format_is_depth_or_stencil(resource->base.format))
      (was_drawing ? silk_end_frame_in_scene : silk_end_frame)(ctx);
   return is_mapped;
}

static void *
map(struct pipe_context *pipe, struct pipe_resource *base, unsigned level, unsigned usage,
    const struct pipe_box *box, struct pipe_transfer **out)
{
   struct silk_context *ctx = silk_context(pipe);
   SILK_ENTRY(ctx);
   struct silk_resource *resource = silk_resource(base);
   struct silk_transfer *transfer = silk_create_object(pipe, NULL, sizeof(*transfer));
   *out = NULL;
   if (!transfer)
      return NULL;
   usage |= base->target != PIPE_BUFFER && (usage & MAP_DISCARDS) ? MAP_FILLS : 0;
   transfer->base =
      (struct pipe_transfer){.resource = base, .usage = usage, .level = level, .box = *box};

   /* A write to a single-sample resource with samples leaves those of its other pixels alone. The
    * exception is a display target, which the window system fills behind its map. */
   const bool has_samples = silk_is_multisample(resource) ||
                            (silk_level_is_stored(resource, level) && !resource->display_target);
   if (!(!(usage & PIPE_MAP_WRITE) ? map_to_read(ctx, transfer)
         : has_samples             ? map_samples(ctx, transfer)
                                   : map_to_write(ctx, transfer))) {
      silk_report_no_memory(ctx);
      silk_free_small(transfer);
      return NULL;
   }

   transfer->base.stride = base->target == PIPE_BUFFER ? 0 : transfer->rows.row_stride_B;
   transfer->base.layer_stride = transfer->rows.layer_stride_B;
   pipe_reference(NULL, &base->reference);
   *out = &transfer->base;
   return transfer->rows.data;
}

static void
copy_box(struct silk_context *ctx, struct silk_rows to, struct silk_rows from,
         const struct pipe_box *box)
{
   silk_submit_copy(&ctx->timeline, to, from, util_format_get_nblocksx(to.format, box->width),
                    util_format_get_nblocksy(to.format, box->height), box->depth);
}

static void
submit_upload(struct silk_context *ctx, const struct silk_transfer *transfer)
{
   const struct pipe_transfer *base = &transfer->base;
   struct silk_resource *resource = silk_resource(base->resource);
   if (!silk_access_level(ctx, resource, base->level, SILK_WRITE))
      return;
   silk_lock_resources();
   copy_box(ctx, silk_resource_rows(resource, base->level, &base->box), transfer->rows, &base->box);
   silk_note_write(ctx, resource, base->level, silk_box_extent(&resource->base, &base->box));
   silk_unlock_resources();
   ctx->scene->counters.value[SILK_COUNT_STAGED_UPLOADS]++;
}

static void
unmap(struct pipe_context *pipe, struct pipe_transfer *base)
{
   struct silk_context *ctx = silk_context(pipe);
   SILK_ENTRY(ctx);
   struct silk_transfer *transfer = (struct silk_transfer *)base;
   struct silk_resource *resource = silk_resource(base->resource);
   if (transfer->kind == STAGES_SAMPLES && (base->usage & PIPE_MAP_WRITE))
      exchange_samples(ctx, transfer, SILK_WRITE);
   else if (transfer->kind == STAGES_UPLOAD)
      submit_upload(ctx, transfer);

   if (transfer->kind == DIRECT) {
      silk_lock_resources();
      resource->maps--;
      if ((base->usage & PIPE_MAP_WRITE) && resource->base.target != PIPE_BUFFER)
         silk_note_write(ctx, resource, base->level, SILK_WHOLE_EXTENT);
      silk_unlock_resources();
      silk_storage_unref(transfer->rows.storage);
   } else {
      silk_storage_orphan(transfer->rows.storage);
   }
   pipe_resource_reference(&base->resource, NULL);
   silk_free_small(transfer);
}

/* The program may change `data` as soon as this returns. */
static void
upload_shared(struct pipe_context *pipe, struct pipe_resource *resource, unsigned level,
              unsigned usage, const struct pipe_box *box, struct silk_rows from)
{
   struct silk_context *ctx = silk_context(pipe);
   struct pipe_transfer *transfer;
   usage |= PIPE_MAP_WRITE | MAP_FILLS | (usage & PIPE_MAP_DIRECTLY ? 0 : PIPE_MAP_DISCARD_RANGE);
   if (!map(pipe, resource, level, usage, box, &transfer))
      return;
   struct silk_rows to = ((struct silk_transfer *)transfer)->rows;
   to.storage = NULL;
   copy_box(ctx, to, from, box);
   silk_timeline_wait_newest(&ctx->timeline);
   unmap(pipe, transfer);
}

static void
buffer_subdata(struct pipe_context *pipe, struct pipe_resource *buffer, unsigned usage,
               unsigned offset_B, unsigned size_B, const void *data)
{
   SILK_ENTRY(silk_context(pipe));
   struct pipe_box box;
   u_box_1d(offset_B, size_B, &box);
   if (size_B < SHARED_COPY_B)
      u_default_buffer_subdata(pipe, buffer, usage | MAP_FILLS, offset_B, size_B, data);
   else
      upload_shared(pipe, buffer, 0, usage, &box,
                    (struct silk_rows){.data = (uint8_t *)data, .format = buffer->format});
}

static void
texture_subdata(struct pipe_context *pipe, struct pipe_resource *texture, unsigned level,
                unsigned usage, const struct pipe_box *box, const void *data, unsigned row_B,
                uintptr_t layer_B)
{
   SILK_ENTRY(silk_context(pipe));
   if (size_of(texture, box) < SHARED_COPY_B)
      u_default_texture_subdata(pipe, texture, level, usage, box, data, row_B, layer_B);
   else
      upload_shared(pipe, texture, level, usage, box,
                    (struct silk_rows){NULL, (uint8_t *)data, (int)row_B, layer_B,
                                       texture->format});
}

/* A texture keeps its contents, as a pass may be drawing it. */
static void
invalidate_resource(struct pipe_context *pipe, struct pipe_resource *resource)
{
   struct pipe_transfer *transfer;
   struct pipe_box nothing;
   u_box_1d(0, 0, &nothing);
   if (resource->target == PIPE_BUFFER &&
       map(pipe, resource, 0, PIPE_MAP_WRITE | PIPE_MAP_DISCARD_WHOLE_RESOURCE, &nothing,
           &transfer))
      unmap(pipe, transfer);
}

void
silk_init_transfers(struct pipe_context *pipe)
{
   pipe->buffer_map = pipe->texture_map = map;
   pipe->buffer_unmap = pipe->texture_unmap = unmap;
   pipe->transfer_flush_region = u_default_transfer_flush_region;
   pipe->buffer_subdata = buffer_subdata;
   pipe->texture_subdata = texture_subdata;
   pipe->invalidate_resource = invalidate_resource;
}
