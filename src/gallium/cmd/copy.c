/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Copies of texels and bytes as they are. */
#include "util/u_surface.h"

#include "base/locks.h"
#include "gallium/cmd/init.h"
#include "gallium/record/access.h"

/* Less is copied through maps, so that it can rename its target as an upload does. */
#define MIN_COMMAND_B ((size_t)128 << 10)

struct side {
   struct silk_resource *resource;
   unsigned level;
   struct pipe_box box;
};

static void
copy_samples(struct silk_context *ctx, struct side to, struct side from)
{
   const unsigned samples = from.resource->stored_samples;
   if (!silk_access_msaa_surfaces(ctx, from.resource, from.level, samples, SILK_READ) ||
       !silk_access_msaa_surfaces(ctx, to.resource, to.level, samples, SILK_WRITE))
      return;

   silk_lock_resources();
   const bool ready =
      silk_renew_msaa_surfaces(ctx, from.resource, from.level, samples, SILK_READ) &&
      silk_renew_msaa_surfaces(ctx, to.resource, to.level, samples, SILK_WRITE);
   to.resource->content_tag = 0;
   for (unsigned i = 0; ready && i < SILK_ASPECTS * (unsigned)from.box.depth; i++) {
      const unsigned aspect = i % SILK_ASPECTS, z = i / SILK_ASPECTS;
      const struct silk_tile_transfer transfer = {
         .kind = SILK_COPY_SAMPLES,
         .msaa = to.resource->msaa_surfaces[aspect],
         .area = {to.box.x, to.box.y, to.box.x + from.box.width, to.box.y + from.box.height},
         .first_layer = to.box.z + z,
         .layers = 1,
         .source = from.resource->msaa_surfaces[aspect],
         .from = {from.box.x, from.box.y, from.box.z + z, 0},
      };
      if (transfer.msaa && transfer.source)
         silk_submit_tile_transfer(&ctx->timeline, &transfer, NULL);
   }
   silk_unlock_resources();
   if (!ready)
      silk_report_no_memory(ctx);
}

/* Blocks of one size are alike, whether they are compressed or not. */
static void
copy_linear(struct silk_context *ctx, struct side to, struct side from)
{
   if (!silk_access_level(ctx, from.resource, from.level, SILK_READ) ||
       !silk_access_level(ctx, to.resource, to.level, SILK_WRITE))
      return;

   silk_lock_resources();
   const struct silk_rows source = silk_resource_rows(from.resource, from.level, &from.box);
   struct silk_rows target = silk_resource_rows(to.resource, to.level, &to.box);
   target.format = source.format;
   silk_submit_copy(&ctx->timeline, target, source,
                    util_format_get_nblocksx(source.format, from.box.width),
                    util_format_get_nblocksy(source.format, from.box.height), from.box.depth);
   silk_note_write(ctx, to.resource, to.level, silk_box_extent(&to.resource->base, &to.box));
   silk_unlock_resources();
}

static bool
is_worth_a_command(struct side to, struct side from)
{
   const enum pipe_format format = from.resource->base.format;
   const size_t size_B = (size_t)util_format_get_stride(format, from.box.width) *
                         util_format_get_nblocksy(format, from.box.height) * from.box.depth;
   return size_B >= MIN_COMMAND_B && !silk_is_multisample(from.resource) &&
          !silk_is_multisample(to.resource) && !silk_level_is_stored(to.resource, to.level) &&
          !silk_debug(SILK_DEBUG_SYNC) &&
          util_format_get_blocksize(format) == util_format_get_blocksize(to.resource->base.format);
}

static void
copy_region(struct pipe_context *pipe, struct pipe_resource *target, unsigned target_level,
            unsigned x, unsigned y, unsigned z, struct pipe_resource *source, unsigned source_level,
            const struct pipe_box *box)
{
   SILK_ENTRY(silk_context(pipe));
   const struct side from = {silk_resource(source), source_level, *box};
   struct side to = {silk_resource(target), target_level, *box};
   u_box_3d(x, y, z, box->width, box->height, box->depth, &to.box);

   /* Single-sample depth that was drawn with samples keeps them, so that what is drawn against the
    * copy matches. */
   const bool has_depth_samples = util_format_is_depth_or_stencil(source->format) &&
                                  source->format == target->format &&
                                  silk_level_is_stored(from.resource, from.level) &&
                                  silk_level_is_stored(to.resource, to.level);
   if (from.resource->stored_samples &&
       from.resource->stored_samples == to.resource->stored_samples &&
       (has_depth_samples || (target->nr_samples > 1 && source->nr_samples > 1)))
      copy_samples(silk_context(pipe), to, from);
   else if (is_worth_a_command(to, from))
      copy_linear(silk_context(pipe), to, from);
   else
      util_resource_copy_region(pipe, target, target_level, x, y, z, source, source_level, box);
}

void
silk_init_copies(struct pipe_context *pipe)
{
   pipe->resource_copy_region = copy_region;
}
