/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Clears. */
#include "util/u_surface.h"
#include "util/u_transfer.h"

#include "gallium/cmd/init.h"
#include "gallium/objects/technique.h"
#include "gallium/record/flush.h"
#include "gallium/record/query.h"
#include "gallium/record/target.h"
#include "gallium/resource/resource.h"

static void
forget_notes(const struct pipe_surface *surface)
{
   struct silk_resource *resource = silk_resource(surface->texture);
   resource->content_tag = 0;
   memset(resource->notes, 0, sizeof(resource->notes));
}

/* A clear is only marked on the target, and each tile applies it before its first draw. */
static void
clear(struct pipe_context *pipe, unsigned buffers, UNUSED const struct pipe_scissor_state *scissor,
      const union pipe_color_union *color, double depth, unsigned stencil)
{
   struct silk_context *ctx = silk_context(pipe);
   SILK_ENTRY(ctx);
   if (!silk_condition_passes(ctx))
      return;
   if (ctx->scene->ranges.size_B || ctx->scene->progress)
      silk_flush(ctx, "its target is cleared");
   const unsigned wanted = (buffers & PIPE_CLEAR_COLOR) / PIPE_CLEAR_COLOR0 |
                           (buffers & PIPE_CLEAR_DEPTHSTENCIL) << SILK_DEPTH;
   if (!silk_begin_target(ctx, wanted))
      return;

   struct silk_target *target = &ctx->scene->target;
   ctx->dirty |= SILK_DIRTY_PIPELINE;

   u_foreach_bit (i, wanted) {
      struct silk_attachment *attachment = &target->attachments[i];
      if (!attachment->layers)
         continue;
      attachment->clear = ctx->scene->has_work = true;
      if (i <= SILK_DEPTH)
         forget_notes(i < SILK_DEPTH ? ctx->framebuffer.cbufs[i] : ctx->framebuffer.zsbuf);
      if (i == SILK_DEPTH)
         attachment->clear_value[0] =
            silk_depth_quantize(target->depth_format, (float)(depth * target->depth_format.scale));
      else if (i == SILK_STENCIL)
         attachment->clear_value[0] = stencil & 0xff;
      else
         util_format_pack_rgba(ctx->framebuffer.cbufs[i]->format, attachment->clear_value, color,
                               1);
   }
   silk_foreach_technique (pipe->screen, technique, note_clear)
      technique->note_clear(ctx, wanted);
}

static void
clear_render_target(struct pipe_context *pipe, struct pipe_surface *surface,
                    const union pipe_color_union *color, unsigned x, unsigned y, unsigned width,
                    unsigned height, bool conditional)
{
   SILK_ENTRY(silk_context(pipe));
   if (!conditional || silk_condition_passes(silk_context(pipe)))
      util_clear_render_target(pipe, surface, color, x, y, width, height);
}

static void
clear_depth_stencil(struct pipe_context *pipe, struct pipe_surface *surface, unsigned buffers,
                    double depth, unsigned stencil, unsigned x, unsigned y, unsigned width,
                    unsigned height, bool conditional)
{
   SILK_ENTRY(silk_context(pipe));
   if (!conditional || silk_condition_passes(silk_context(pipe)))
      util_clear_depth_stencil(pipe, surface, buffers, depth, stencil, x, y, width, height);
}

static void
clear_texture(struct pipe_context *pipe, struct pipe_resource *texture, unsigned level,
              const struct pipe_box *box, const void *value)
{
   SILK_ENTRY(silk_context(pipe));
   util_clear_texture_sw(pipe, texture, level, box, value);
}

void
silk_init_clears(struct pipe_context *pipe)
{
   pipe->clear = clear;
   pipe->clear_render_target = clear_render_target;
   pipe->clear_depth_stencil = clear_depth_stencil;
   pipe->clear_texture = clear_texture;
   pipe->clear_buffer = u_default_clear_buffer;
}
