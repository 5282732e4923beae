/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/cmd/copy.h"

#include "util/u_surface.h"

#include "base/locks.h"
#include "gallium/cmd/init.h"
#include "gallium/objects/technique.h"
#include "gallium/record/access.h"

/* Less is copied through maps, so that it can rename its target as an upload does. */
#define MIN_COMMAND_B ((size_t)128 << 10)

/* Where a box ends with its level, it takes in the rest of those tiles, which are then copied
 * whole.
 */
static struct silk_rect
copied_area(struct silk_copy_side to, struct silk_copy_side from)
{
   struct silk_rect area = {to.box.x, to.box.y, to.box.x + to.box.width, to.box.y + to.box.height};
   if (to.box.x == from.box.x && area.x1 == (int)u_minify(to.resource->base.width0, to.level))
      area.x1 = align(area.x1, SILK_TILE_SIZE);
   if (to.box.y == from.box.y && area.y1 == (int)u_minify(to.resource->base.height0, to.level))
      area.y1 = align(area.y1, SILK_TILE_SIZE);
   return area;
}

static void
copy_samples(struct silk_context *ctx, struct silk_copy_side to, struct silk_copy_side from,
             unsigned aspects)
{
   const struct silk_pattern *pattern = silk_stored_pattern(from.resource);
   if (!silk_access_msaa_surfaces(ctx, from.resource, from.level, pattern, SILK_READ) ||
       !silk_access_msaa_surfaces(ctx, to.resource, to.level, pattern, SILK_WRITE))
      return;

   silk_lock_resources();
   const bool ready =
      silk_renew_msaa_surfaces(ctx, from.resource, from.level, pattern, SILK_READ) &&
      silk_renew_msaa_surfaces(ctx, to.resource, to.level, pattern, SILK_WRITE);
   to.resource->content_tag = 0;
   for (unsigned i = 0; ready && i < SILK_ASPECTS * (unsigned)from.box.depth; i++) {
      const unsigned aspect = i % SILK_ASPECTS, z = i / SILK_ASPECTS;
      const struct silk_tile_transfer transfer = {
         .kind = SILK_COPY_SAMPLES,
         .msaa = to.resource->msaa_surfaces[aspect],
         .area = copied_area(to, from),
         .first_layer = to.box.z + z,
         .layers = 1,
         .source = from.resource->msaa_surfaces[aspect],
         .from = {from.box.x, from.box.y, from.box.z + z, 0},
      };
      if (transfer.msaa && transfer.source && (aspects >> aspect & 1))
         silk_submit_tile_transfer(&ctx->timeline, &transfer, NULL);
   }
   silk_unlock_resources();
   if (!ready)
      silk_report_no_memory(ctx);
}

bool
silk_copy_hidden_samples(struct silk_context *ctx, struct silk_copy_side to,
                         struct silk_copy_side from, unsigned aspects)
{
   bool wanted = false;
   if (util_format_linear(to.resource->base.format) !=
          util_format_linear(from.resource->base.format) ||
       silk_is_multisample(to.resource) || silk_is_multisample(from.resource))
      return false;
   silk_foreach_technique (ctx->base.screen, technique, copies_samples)
      wanted =
         wanted || technique->copies_samples(to.resource, to.level, from.resource, from.level);
   if (wanted) {
      copy_samples(ctx, to, from, aspects);
      to.resource->resolve_format = from.resource->resolve_format;
   }
   return wanted;
}

/* Blocks of one size are alike, whether they are compressed or not. */
static void
copy_linear(struct silk_context *ctx, struct silk_copy_side to, struct silk_copy_side from)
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
is_worth_a_command(struct silk_copy_side to, struct silk_copy_side from)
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
   const struct silk_copy_side from = {silk_resource(source), source_level, *box};
   struct silk_copy_side to = {silk_resource(target), target_level, *box};
   u_box_3d(x, y, z, box->width, box->height, box->depth, &to.box);

   const unsigned aspects = BITFIELD_MASK(SILK_ASPECTS);
   if (silk_copy_hidden_samples(silk_context(pipe), to, from, aspects))
      return;

   /* A depth buffer's planes are kept, so that it is not resolved. */
   const bool has_planes = util_format_is_depth_or_stencil(source->format) &&
                           source->format == target->format &&
                           silk_level_is_stored(from.resource, from.level) &&
                           silk_level_is_stored(to.resource, to.level);
   silk_prepare_read(silk_context(pipe), from.resource, from.level, NULL);
   if (from.resource->stored_pattern == to.resource->stored_pattern &&
       (has_planes || (target->nr_samples > 1 && source->nr_samples > 1)))
      copy_samples(silk_context(pipe), to, from, aspects);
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
