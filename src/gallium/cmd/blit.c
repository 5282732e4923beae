/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Resolves and blits. What moves whole texels is done directly, and the rest is drawn. */
#include "util/u_blitter.h"
#include "util/u_surface.h"

#include "gallium/cmd/copy.h"
#include "gallium/cmd/init.h"
#include "gallium/cmd/stretch.h"
#include "gallium/record/access.h"
#include "gallium/record/query.h"

static void
draw_blit(struct silk_context *ctx, const struct pipe_blit_info *info)
{
   struct blitter_context *blitter = ctx->blitter;
   struct silk_stage *stages = ctx->stages, *fragment = &stages[PIPE_SHADER_FRAGMENT];
   util_blitter_save_vertex_buffers(blitter, ctx->vertex_buffers, ctx->vertex_buffer_count);
   util_blitter_save_vertex_elements(blitter, ctx->vertex_elements);
   util_blitter_save_vertex_shader(blitter, stages[PIPE_SHADER_VERTEX].state);
   util_blitter_save_tessctrl_shader(blitter, stages[PIPE_SHADER_TESS_CTRL].state);
   util_blitter_save_tesseval_shader(blitter, stages[PIPE_SHADER_TESS_EVAL].state);
   util_blitter_save_geometry_shader(blitter, stages[PIPE_SHADER_GEOMETRY].state);
   util_blitter_save_so_targets(blitter, ctx->stream_target_count, ctx->stream_targets,
                                ctx->stream_primitive);
   util_blitter_save_viewport(blitter, ctx->viewports);
   util_blitter_save_scissor(blitter, ctx->scissors);
   util_blitter_save_rasterizer(blitter, ctx->rasterizer);
   util_blitter_save_sample_mask(blitter, ctx->sample_mask, ctx->min_samples);
   util_blitter_save_fragment_shader(blitter, fragment->state);
   util_blitter_save_fragment_sampler_states(blitter, SILK_MAX_TEXTURES,
                                             (void **)fragment->samplers);
   util_blitter_save_fragment_sampler_views(blitter, SILK_MAX_TEXTURES, fragment->views);
   util_blitter_save_depth_stencil_alpha(blitter, ctx->depth_stencil);
   util_blitter_save_stencil_ref(blitter, &ctx->stencil_ref);
   util_blitter_save_blend(blitter, ctx->blend);
   util_blitter_save_framebuffer(blitter, &ctx->framebuffer);
   util_blitter_save_render_condition(blitter, (struct pipe_query *)ctx->condition,
                                      ctx->condition_inverted, ctx->condition_mode);
   util_blitter_blit(blitter, info, NULL);
}

static unsigned
aspects_of(unsigned mask)
{
   return (mask & (PIPE_MASK_RGBA | PIPE_MASK_Z) ? 1 << SILK_ASPECT_MAIN : 0) |
          (mask & PIPE_MASK_S ? 1 << SILK_ASPECT_STENCIL : 0);
}

/* Whether each texel goes unchanged to one place: no scaling, conversion, mirror in x, or edge to
 * clamp at. A flip in y is allowed, as between a window and a framebuffer object. */
static bool
moves_texels(const struct pipe_blit_info *info)
{
   const struct pipe_box *from = &info->src.box, *to = &info->dst.box;
   const struct util_format_description *desc = util_format_description(info->dst.format);
   const int top = MIN2(from->y, from->y + from->height),
             bottom = MAX2(from->y, from->y + from->height);
   const bool whole =
      util_format_is_depth_or_stencil(info->dst.format)
         ? info->src.resource->format == info->dst.resource->format
         : util_format_colormask_full(desc, info->mask) &&
              util_is_format_compatible(util_format_description(info->src.format), desc);
   return whole && !info->alpha_blend && !info->swizzle_enable && from->width == to->width &&
          to->width > 0 && abs(from->height) == to->height && from->depth == 1 && to->depth == 1 &&
          from->x >= 0 &&
          from->x + from->width <= (int)u_minify(info->src.resource->width0, info->src.level) &&
          top >= 0 && bottom <= (int)u_minify(info->src.resource->height0, info->src.level);
}

/* The pixels that a blit which moves_texels() takes from the source, and gives to the target. */
struct move {
   struct silk_rect from, to;
   bool flips;
};

static struct move
find_move(const struct pipe_blit_info *info)
{
   const struct pipe_box *from = &info->src.box, *to = &info->dst.box;
   const struct silk_rect area = silk_blit_area(info);
   const bool flips = from->height < 0;
   const int x = from->x + area.x0 - to->x,
             y = flips ? from->y - (area.y1 - to->y) : from->y + area.y0 - to->y;
   return (struct move){{x, y, x + area.x1 - area.x0, y + area.y1 - area.y0}, area, flips};
}

/* Describes the part `own` of an image in the coordinates of the blit's other side. */
static struct silk_image
seen_from_other_side(struct silk_image image, struct silk_rect own, struct silk_rect other,
                     bool flips)
{
   image.texels.data = silk_linear_texel(&image.texels, own.x0, flips ? own.y1 - 1 : own.y0, 0);
   image.texels.row_stride_B *= flips ? -1 : 1;
   image.texels.bounds = other;
   return image;
}

static void
spread_texels(struct silk_context *ctx, const struct pipe_blit_info *info, struct move move)
{
   struct silk_resource *source = silk_resource(info->src.resource),
                        *target = silk_resource(info->dst.resource);
   if (!silk_access_level(ctx, source, info->src.level, SILK_READ))
      return;
   u_foreach_bit (aspect, aspects_of(info->mask)) {
      const struct silk_image image =
         silk_take_image(source, aspect, info->src.level, info->src.box.z);
      if (image.texels.field.size_B)
         silk_write_samples_of(ctx, target, info->dst.level, aspect, info->dst.box.z,
                               seen_from_other_side(image, move.from, move.to, move.flips));
      silk_storage_unref(image.storage);
   }
}

/* Whether the target has samples of its own that the blit must leave: in other pixels, layers or
 * aspects. */
static bool
spares_samples(const struct pipe_blit_info *info, struct silk_rect area)
{
   const struct silk_resource *target = silk_resource(info->dst.resource);
   const unsigned level = info->dst.level;
   bool is_whole = area.x1 - area.x0 == (int)u_minify(target->base.width0, level) &&
                   area.y1 - area.y0 == (int)u_minify(target->base.height0, level) &&
                   util_num_layers(&target->base, level) == 1;
   for (unsigned aspect = 0; aspect < SILK_ASPECTS; aspect++)
      is_whole &= !target->msaa_surfaces[aspect] || (aspects_of(info->mask) >> aspect & 1);
   return !is_whole && target->stored_samples > 1 && silk_level_is_stored(target, level);
}

static void
resolve_texels(struct silk_context *ctx, const struct pipe_blit_info *info, struct move move)
{
   struct silk_resource *source = silk_resource(info->src.resource),
                        *target = silk_resource(info->dst.resource);
   const unsigned row_B = util_format_get_stride(target->base.format, move.to.x1 - move.to.x0);
   struct silk_storage *staging = NULL;
   if (spares_samples(info, move.to)) {
      staging = silk_storage_create((size_t)(move.to.y1 - move.to.y0) * row_B, true);
      if (!staging) {
         silk_report_no_memory(ctx);
         return;
      }
   } else if (!silk_access_level(ctx, target, info->dst.level, SILK_WRITE)) {
      return;
   }

   u_foreach_bit (aspect, aspects_of(info->mask)) {
      if (!source->msaa_surfaces[aspect])
         continue;
      const struct silk_image own =
         silk_take_image(target, aspect, info->dst.level, info->dst.box.z);
      const struct silk_image image =
         staging ? (struct silk_image){staging,
                                       {staging->data, row_B, .field = own.texels.field,
                                        .bounds = move.to}}
                 : own;
      silk_resolve(ctx, source, 0, aspect, info->src.box.z, info->src.format,
                   seen_from_other_side(image, move.to, move.from, move.flips));
      if (staging)
         silk_write_samples_of(ctx, target, info->dst.level, aspect, info->dst.box.z, image);
      silk_storage_unref(own.storage);
   }
   silk_storage_orphan(staging);
}

/* For a blit between a multisample resource and another that moves_texels(). */
static void
move_texels(struct silk_context *ctx, const struct pipe_blit_info *info)
{
   const struct move move = find_move(info);
   if (silk_rect_is_empty(move.to))
      return;
   if (info->src.resource->nr_samples > 1)
      resolve_texels(ctx, info, move);
   else
      spread_texels(ctx, info, move);
}

/* Returns false, having done nothing, unless samples that the program does not know of are copied.
 */
static bool
copy_hidden_samples(struct silk_context *ctx, const struct pipe_blit_info *info)
{
   if (!moves_texels(info))
      return false;
   const struct move move = find_move(info);
   struct silk_copy_side from = {silk_resource(info->src.resource), .level = info->src.level},
                         to = {silk_resource(info->dst.resource), .level = info->dst.level};
   const int width = move.to.x1 - move.to.x0, height = move.to.y1 - move.to.y0;
   u_box_2d_zslice(move.from.x0, move.from.y0, info->src.box.z, width, height, &from.box);
   u_box_2d_zslice(move.to.x0, move.to.y0, info->dst.box.z, width, height, &to.box);
   return !move.flips && !silk_rect_is_empty(move.to) &&
          silk_copy_hidden_samples(ctx, to, from, aspects_of(info->mask));
}

static void blit_unconditionally(struct silk_context *ctx, struct pipe_blit_info info);

/* Resolves into a temporary texture, and blits from that. */
static void
resolve_and_draw(struct silk_context *ctx, struct pipe_blit_info info)
{
   struct silk_resource *source = silk_resource(info.src.resource);
   struct pipe_resource template = source->base;
   template.nr_samples = template.nr_storage_samples = 0;
   template.bind = PIPE_BIND_SAMPLER_VIEW;
   info.src.resource = ctx->base.screen->resource_create(ctx->base.screen, &template);
   if (!info.src.resource) {
      silk_report_no_memory(ctx);
      return;
   }

   u_foreach_bit (aspect, aspects_of(info.mask)) {
      for (int z = info.src.box.z;
           source->msaa_surfaces[aspect] && z < info.src.box.z + info.src.box.depth; z++) {
         silk_resolve(ctx, source, 0, aspect, z, info.src.format,
                      silk_resource_image(silk_resource(info.src.resource), aspect, 0, z));
      }
   }
   if (silk_blit_stretches(&info))
      blit_unconditionally(ctx, info);
   else
      draw_blit(ctx, &info);
   pipe_resource_reference(&info.src.resource, NULL);
}

static void
blit_unconditionally(struct silk_context *ctx, struct pipe_blit_info info)
{
   const bool from_samples = info.src.resource->nr_samples > 1,
              to_samples = info.dst.resource->nr_samples > 1;
   info.render_condition_enable = false;
   if (copy_hidden_samples(ctx, &info))
      return;
   silk_prepare_read(ctx, silk_resource(info.src.resource), info.src.level, NULL);
   if (silk_blit_stretches(&info)) {
      if (!silk_stretch_source(ctx, &info))
         return;
      blit_unconditionally(ctx, info);
      pipe_resource_reference(&info.src.resource, NULL);
   } else if (from_samples != to_samples && moves_texels(&info)) {
      move_texels(ctx, &info);
   } else if (from_samples && !to_samples) {
      resolve_and_draw(ctx, info);
   } else if (!util_try_blit_via_copy_region(&ctx->base, &info, false)) {
      draw_blit(ctx, &info);
   }
}

static void
blit(struct pipe_context *pipe, const struct pipe_blit_info *info)
{
   SILK_ENTRY(silk_context(pipe));
   if (!info->render_condition_enable || silk_condition_passes(silk_context(pipe)))
      blit_unconditionally(silk_context(pipe), *info);
}

/* Another context, or the window system, is about to read the resource. */
static void
flush_resource(struct pipe_context *pipe, struct pipe_resource *resource)
{
   SILK_ENTRY(silk_context(pipe));
   if (resource->nr_samples > 1)
      return;
   silk_prepare_read(silk_context(pipe), silk_resource(resource), 0, NULL);
   silk_access_linear(silk_context(pipe), silk_resource(resource), SILK_READ);
}

void
silk_init_blits(struct pipe_context *pipe)
{
   pipe->blit = blit;
   pipe->flush_resource = flush_resource;
}
