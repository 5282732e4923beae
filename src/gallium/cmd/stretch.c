/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/cmd/stretch.h"

#include "base/locks.h"
#include "gallium/record/access.h"

/* One axis of a blit. The source's length is negative if it is mirrored. */
struct axis {
   int64_t from, from_length, to, to_length;
   int texels;
};

/* The texel under a pixel's centre. Past the source's edge, that is the last one. */
static uint32_t
nearest_texel(struct axis axis, int pixel)
{
   const int64_t scaled =
      2 * axis.to_length * axis.from + (2 * (pixel - axis.to) + 1) * axis.from_length;
   return CLAMP(scaled / (2 * axis.to_length), 0, axis.texels - 1);
}

static inline void
gather_texels(uint8_t *to, const uint8_t *row, const uint32_t *columns, size_t count,
              size_t texel_B)
{
   for (size_t x = 0; x < count; x++)
      memcpy(to + x * texel_B, row + columns[x] * texel_B, texel_B);
}

struct stretch {
   struct silk_simple_command simple;
   struct silk_linear to, from;
   struct axis rows, layers;
   int first_row;
   size_t rows_in_task;
   uint32_t columns[];
};

static void
stretch_task(void *data, size_t index, UNUSED struct silk_scratch *scratch)
{
   const struct stretch *s = data;
   const size_t width = s->to.bounds.x1, height = s->to.bounds.y1, texel_B = s->to.field.texel_B;
   const size_t bands = DIV_ROUND_UP(height, s->rows_in_task),
                first = index % bands * s->rows_in_task;
   const unsigned layer = index / bands,
                  from_layer = nearest_texel(s->layers, (int)(s->layers.to + layer));
   const uint8_t *previous = NULL;
   for (int y = (int)first; y < (int)MIN2(first + s->rows_in_task, height); y++) {
      const uint8_t *row =
         silk_linear_texel(&s->from, 0, (int)nearest_texel(s->rows, s->first_row + y), from_layer);
      uint8_t *out = silk_linear_texel(&s->to, 0, y, layer);
      if (row == previous)
         memcpy(out, out - s->to.row_stride_B, width * texel_B);
      else if (texel_B == 4)
         gather_texels(out, row, s->columns, width, 4);
      else
         gather_texels(out, row, s->columns, width, texel_B);
      previous = row;
   }
}

static struct silk_image
whole_texels(const struct silk_resource *resource, unsigned level)
{
   struct silk_image image = silk_resource_image(resource, SILK_ASPECT_MAIN, level, 0);
   image.texels.field.texel_B = util_format_get_blocksize(resource->base.format);
   return image;
}

/* Under the resource lock. */
static void
submit_stretch(struct silk_context *ctx, struct silk_resource *copy,
               const struct pipe_blit_info *info, struct silk_rect area)
{
   const struct pipe_box *from = &info->src.box, *to = &info->dst.box;
   const struct pipe_resource *source = info->src.resource;
   const unsigned level = info->src.level;
   const size_t rows_in_task = silk_rows_in_task(copy->row_stride_B[0]);
   struct stretch *s =
      silk_simple_command_create(&ctx->timeline,
                                 sizeof(*s) + copy->base.width0 * sizeof(s->columns[0]),
                                 stretch_task,
                                 DIV_ROUND_UP(copy->base.height0, rows_in_task) * to->depth);
   if (!s)
      return;

   const struct silk_image written = whole_texels(copy, 0),
                           read = whole_texels(silk_resource(info->src.resource), level);
   const struct axis columns = {from->x, from->width, to->x, to->width,
                                (int)u_minify(source->width0, level)};
   s->to = written.texels;
   s->from = read.texels;
   s->rows = (struct axis){from->y, from->height, to->y, to->height,
                           (int)u_minify(source->height0, level)};
   s->layers =
      (struct axis){from->z, from->depth, to->z, to->depth, (int)util_num_layers(source, level)};
   s->first_row = area.y0;
   s->rows_in_task = rows_in_task;
   for (int x = area.x0; x < area.x1; x++)
      s->columns[x - area.x0] = nearest_texel(columns, x);
   copy->is_blank = copy->has_blank_stencil = false;
   silk_submit_simple_command(&ctx->timeline, &s->simple, written.storage, read.storage);
}

bool
silk_blit_stretches(const struct pipe_blit_info *info)
{
   const struct pipe_box *from = &info->src.box, *to = &info->dst.box;
   return info->filter == PIPE_TEX_FILTER_NEAREST && info->src.resource->nr_samples <= 1 &&
          !util_format_is_compressed(info->src.resource->format) && to->width > 0 &&
          to->height > 0 && to->depth > 0 &&
          (abs(from->width) != to->width || abs(from->height) != to->height);
}

bool
silk_stretch_source(struct silk_context *ctx, struct pipe_blit_info *info)
{
   const struct silk_rect area = silk_blit_area(info);
   if (silk_rect_is_empty(area) ||
       !silk_access_level(ctx, silk_resource(info->src.resource), info->src.level, SILK_READ))
      return false;

   const struct pipe_resource template = {
      .target = info->dst.box.depth > 1 ? PIPE_TEXTURE_2D_ARRAY : PIPE_TEXTURE_2D,
      .format = info->src.resource->format,
      .width0 = area.x1 - area.x0,
      .height0 = area.y1 - area.y0,
      .depth0 = 1,
      .array_size = info->dst.box.depth,
      .bind = PIPE_BIND_SAMPLER_VIEW,
   };
   struct pipe_resource *copy = ctx->base.screen->resource_create(ctx->base.screen, &template);
   silk_lock_resources();
   if (copy)
      submit_stretch(ctx, silk_resource(copy), info, area);
   else
      silk_report_no_memory(ctx);
   silk_unlock_resources();

   info->src.resource = copy;
   info->src.level = 0;
   u_box_3d(0, 0, 0, template.width0, template.height0, template.array_size, &info->src.box);
   u_box_3d(area.x0, area.y0, info->dst.box.z, template.width0, template.height0,
            template.array_size, &info->dst.box);
   info->scissor_enable = false;
   return copy != NULL;
}

struct silk_rect
silk_blit_area(const struct pipe_blit_info *info)
{
   const struct pipe_box *to = &info->dst.box;
   const struct pipe_scissor_state *s = &info->scissor;
   const struct silk_rect area = silk_rect_intersect(
      (struct silk_rect){0, 0, (int)u_minify(info->dst.resource->width0, info->dst.level),
                         (int)u_minify(info->dst.resource->height0, info->dst.level)},
      (struct silk_rect){to->x, to->y, to->x + to->width, to->y + to->height});
   return info->scissor_enable
             ? silk_rect_intersect(area, (struct silk_rect){s->minx, s->miny, s->maxx, s->maxy})
             : area;
}
