/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/resource/decoded.h"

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

/* Each level's tasks are rows of blocks, through its layers. */
struct decoding {
   struct silk_simple_command simple;
   enum pipe_format decoder;
   struct level {
      struct silk_linear blocks, texels;
      size_t first_task, rows_in_task, rows_in_layer, rows;
   } levels[PIPE_MAX_TEXTURE_LEVELS];
   unsigned level_count;
};

/* Mesa's decoders write whole blocks, so each row of them goes through a strip that has room. */
static void
decode_task(void *data, size_t index, struct silk_scratch *scratch)
{
   const struct decoding *command = data;
   const struct level *level = &command->levels[command->level_count - 1];
   while (level->first_task > index)
      level--;

   const struct util_format_block block = util_format_description(command->decoder)->block;
   const unsigned width = level->texels.bounds.x1, height = level->texels.bounds.y1;
   const size_t strip_row_B = (size_t)align(width, block.width) * level->texels.field.texel_B;
   const size_t first = (index - level->first_task) * level->rows_in_task;
   uint8_t *strip = silk_malloc(strip_row_B * block.height);
   bool decoded = strip;
   for (size_t i = first; decoded && i < MIN2(first + level->rows_in_task, level->rows); i++) {
      const unsigned layer = i / level->rows_in_layer, row = i % level->rows_in_layer,
                     y = row * block.height;
      decoded = util_format_translate(silk_decoded_format(command->decoder), strip, strip_row_B, 0,
                                      0, command->decoder,
                                      silk_linear_texel(&level->blocks, 0, (int)row, layer),
                                      level->blocks.row_stride_B, 0, 0, align(width, block.width),
                                      block.height);
      for (unsigned k = 0; k < MIN2(block.height, height - y); k++)
         memcpy(silk_linear_texel(&level->texels, 0, (int)(y + k), layer), strip + k * strip_row_B,
                (size_t)width * level->texels.field.texel_B);
   }
   free(strip);
   if (!decoded)
      silk_scratch_fail(scratch);
}

static bool
submit_decoding(struct silk_context *ctx, const struct silk_resource *from, unsigned levels)
{
   const struct silk_resource *to = silk_resource(from->decoded);
   struct decoding *command =
      silk_simple_command_create(&ctx->timeline, sizeof(*command), decode_task, 0);
   if (!command)
      return false;
   command->decoder = choose_decoder(from->decoded_as);
   u_foreach_bit (number, levels) {
      struct level *level = &command->levels[command->level_count++];
      level->blocks = silk_resource_image(from, SILK_ASPECT_MAIN, number, 0).texels;
      level->texels = silk_resource_image(to, SILK_ASPECT_MAIN, number, 0).texels;
      level->first_task = command->simple.tasks.count;
      level->rows_in_task = silk_rows_in_task(level->texels.row_stride_B *
                                              util_format_get_blockheight(command->decoder));
      level->rows_in_layer = util_format_get_nblocksy(command->decoder, level->texels.bounds.y1);
      level->rows = level->rows_in_layer * util_num_layers(&to->base, number);
      command->simple.tasks.count += DIV_ROUND_UP(level->rows, level->rows_in_task);
   }
   return silk_submit_simple_command(&ctx->timeline, &command->simple, to->linear, from->linear);
}

/* Draws that are recorded keep the copy that they have. */
struct silk_resource *
silk_decoded_texture(struct silk_context *ctx, const struct pipe_sampler_view *view)
{
   struct silk_resource *resource = silk_resource(view->texture);
   const enum pipe_format format = util_format_linear(view->format);
   const unsigned levels =
      BITFIELD_RANGE(view->u.tex.first_level, view->u.tex.last_level - view->u.tex.first_level + 1);
   if (!resource->decoded || resource->decoded_as != format ||
       ((levels & ~resource->decoded_levels) &&
        silk_find_use(&ctx->scene->command, silk_resource(resource->decoded)->linear))) {
      struct pipe_resource template = resource->base;
      template.format = silk_decoded_format(format);
      template.bind = PIPE_BIND_SAMPLER_VIEW;
      pipe_resource_reference(&resource->decoded, NULL);
      resource->decoded = template.screen->resource_create(template.screen, &template);
      resource->decoded_as = format;
      resource->decoded_levels = 0;
   }

   const unsigned stale = levels & ~resource->decoded_levels;
   if (!resource->decoded || (stale && !submit_decoding(ctx, resource, stale)))
      return NULL;
   resource->decoded_levels |= levels;
   return silk_resource(resource->decoded);
}
