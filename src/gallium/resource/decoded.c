/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/resource/decoded.h"

#include <stdatomic.h>

#include "pipe/p_screen.h"
#include "util/format/u_format.h"
#include "util/u_inlines.h"

#include "base/memory.h"

enum pipe_format
silk_decoded_format(enum pipe_format format)
{
   switch (format) {
   case PIPE_FORMAT_RGTC1_UNORM:
      return PIPE_FORMAT_R8_UNORM;
   case PIPE_FORMAT_RGTC2_UNORM:
      return PIPE_FORMAT_R8G8_UNORM;
   case PIPE_FORMAT_RGTC1_SNORM:
      return PIPE_FORMAT_R8_SNORM;
   case PIPE_FORMAT_RGTC2_SNORM:
      return PIPE_FORMAT_R8G8_SNORM;
   case PIPE_FORMAT_LATC1_UNORM:
      return PIPE_FORMAT_L8_UNORM;
   case PIPE_FORMAT_LATC2_UNORM:
      return PIPE_FORMAT_L8A8_UNORM;
   case PIPE_FORMAT_LATC1_SNORM:
      return PIPE_FORMAT_L8_SNORM;
   case PIPE_FORMAT_LATC2_SNORM:
      return PIPE_FORMAT_L8A8_SNORM;
   case PIPE_FORMAT_BPTC_RGB_FLOAT:
   case PIPE_FORMAT_BPTC_RGB_UFLOAT:
      return PIPE_FORMAT_R16G16B16X16_FLOAT;
   default:
      return util_format_is_srgb(format) ? PIPE_FORMAT_R8G8B8A8_SRGB : PIPE_FORMAT_R8G8B8A8_UNORM;
   }
}

/* Mesa's decoders for LATC misplace their results. Its blocks are those of RGTC. */
static enum pipe_format
choose_decoder(enum pipe_format format)
{
   switch (format) {
   case PIPE_FORMAT_LATC1_UNORM:
      return PIPE_FORMAT_RGTC1_UNORM;
   case PIPE_FORMAT_LATC2_UNORM:
      return PIPE_FORMAT_RGTC2_UNORM;
   case PIPE_FORMAT_LATC1_SNORM:
      return PIPE_FORMAT_RGTC1_SNORM;
   case PIPE_FORMAT_LATC2_SNORM:
      return PIPE_FORMAT_RGTC2_SNORM;
   default:
      return format;
   }
}

/* Mesa's decoders write whole blocks, so each row of them goes through a strip that has room. */
static bool
decode_level(const struct silk_resource *from, struct silk_resource *to, unsigned level)
{
   const enum pipe_format decoder = choose_decoder(from->decoded_as);
   const struct util_format_block block = util_format_description(decoder)->block;
   const unsigned width = u_minify(to->base.width0, level),
                  height = u_minify(to->base.height0, level);
   const size_t strip_row_B = util_format_get_stride(to->base.format, align(width, block.width));
   uint8_t *strip = silk_malloc(strip_row_B * block.height);
   bool decoded = strip;
   for (unsigned layer = 0; layer < util_num_layers(&to->base, level); layer++) {
      const struct silk_linear blocks = silk_resource_image(from, SILK_ASPECT_MAIN, level, layer),
                               texels = silk_resource_image(to, SILK_ASPECT_MAIN, level, layer);
      for (unsigned y = 0; decoded && y < height; y += block.height) {
         const uint8_t *row_of_blocks =
            blocks.data + (size_t)(y / block.height) * blocks.row_stride_B;
         decoded = util_format_translate(silk_decoded_format(decoder), strip, strip_row_B, 0, 0,
                                         decoder, row_of_blocks, blocks.row_stride_B, 0, 0,
                                         align(width, block.width), block.height);
         for (unsigned row = 0; row < MIN2(block.height, height - y); row++)
            memcpy(silk_linear_texel(&texels, 0, (int)(y + row), 0), strip + row * strip_row_B,
                   (size_t)width * texels.field.texel_B);
      }
   }
   free(strip);
   return decoded;
}

struct silk_resource *
silk_decoded_texture(const struct pipe_sampler_view *view)
{
   struct silk_resource *resource = silk_resource(view->texture);
   const enum pipe_format format = util_format_linear(view->format);
   if (!resource->decoded || resource->decoded_as != format) {
      struct pipe_resource template = resource->base;
      template.format = silk_decoded_format(format);
      template.bind = PIPE_BIND_SAMPLER_VIEW;
      pipe_resource_reference(&resource->decoded, NULL);
      resource->decoded = template.screen->resource_create(template.screen, &template);
      resource->decoded_as = format;
      resource->decoded_levels = 0;
   }

   for (unsigned level = view->u.tex.first_level;
        resource->decoded && level <= view->u.tex.last_level; level++) {
      const bool is_current = atomic_fetch_or(&resource->decoded_levels, 1u << level) >> level & 1;
      if (!is_current && !decode_level(resource, silk_resource(resource->decoded), level)) {
         resource->decoded_levels = 0;
         return NULL;
      }
   }
   return silk_resource(resource->decoded);
}
