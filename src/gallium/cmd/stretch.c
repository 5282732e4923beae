/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/cmd/stretch.h"

#include "base/memory.h"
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

static void
stretch_layer(struct silk_linear to, struct silk_linear from, const uint32_t *columns,
              struct axis rows, int first_row)
{
   const size_t width = to.bounds.x1, texel_B = to.field.texel_B;
   const uint8_t *previous = NULL;
   for (int y = 0; y < to.bounds.y1; y++) {
      const uint8_t *row = silk_linear_texel(&from, 0, (int)nearest_texel(rows, first_row + y), 0);
      uint8_t *out = silk_linear_texel(&to, 0, y, 0);
      if (row == previous)
         memcpy(out, out - to.row_stride_B, width * texel_B);
      else if (texel_B == 4)
         gather_texels(out, row, columns, width, 4);
      else
         gather_texels(out, row, columns, width, texel_B);
      previous = row;
   }
}

static struct silk_linear
whole_texels(const struct silk_resource *resource, unsigned level, unsigned layer)
{
   struct silk_linear image = silk_resource_image(resource, SILK_ASPECT_MAIN, level, layer);
   image.field.texel_B = util_format_get_blocksize(resource->base.format);
   return image;
}

static void
stretch(struct silk_resource *copy, const struct pipe_blit_info *info, struct silk_rect area,
        uint32_t *columns)
{
   const struct pipe_box *from = &info->src.box, *to = &info->dst.box;
   const struct pipe_resource *source = info->src.resource;
   const unsigned level = info->src.level;
   const struct axis axes[3] = {
      {from->x, from->width, to->x, to->width, (int)u_minify(source->width0, level)},
      {from->y, from->height, to->y, to->height, (int)u_minify(source->height0, level)},
      {from->z, from->depth, to->z, to->depth, (int)util_num_layers(source, level)},
   };
   for (int x = area.x0; x < area.x1; x++)
      columns[x - area.x0] = nearest_texel(axes[0], x);
   for (int z = 0; z < to->depth; z++) {
      stretch_layer(whole_texels(copy, 0, z),
                    whole_texels(silk_resource(info->src.resource), level,
                                 nearest_texel(axes[2], to->z + z)),
                    columns, axes[1], area.y0);
   }
   copy->is_blank = false;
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
   uint32_t *columns = silk_malloc(template.width0 * sizeof(*columns));
   struct pipe_resource *copy =
      columns ? ctx->base.screen->resource_create(ctx->base.screen, &template) : NULL;
   if (copy)
      stretch(silk_resource(copy), info, area, columns);
   else
      silk_report_no_memory(ctx);
   free(columns);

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
