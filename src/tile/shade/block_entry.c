/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/shade/block_entry.h"

#include "jit/abi/blocks.h"
#include "tile/common/samples.h"

static void
describe_primitive(const struct silk_tile_ctx *ctx, const struct silk_setup *setup,
                   struct silk_block_call *call)
{
   struct silk_vertex corners[3];
   for (unsigned k = 0; k < 3; k++) {
      memcpy(&corners[k], setup->vertex[k], sizeof(corners[k]));
      call->varyings[k] = setup->vertex[k] + SILK_VERTEX_FLOATS;
      call->inverse_w[k] = corners[k].inverse_w;
   }
   for (unsigned k = 0; k < 2; k++) {
      call->edges_sub[k][0] = (float)(corners[k + 1].x_sub - corners[0].x_sub);
      call->edges_sub[k][1] = (float)(corners[k + 1].y_sub - corners[0].y_sub);
   }
   call->flat_varyings = call->varyings[setup->provoking];
   call->origin_sub[0] = corners[0].x_sub - (ctx->coord.x * SILK_SUBPIXELS + SILK_SUBPIXELS / 2);
   call->origin_sub[1] = corners[0].y_sub - (ctx->coord.y * SILK_SUBPIXELS + SILK_SUBPIXELS / 2);
   call->inverse_area = setup->inverse_area;
   call->first_center[0] = (float)ctx->coord.x + 0.5f;
   call->first_center[1] = (float)ctx->coord.y + 0.5f;
   memcpy(call->depth_plane, &setup->plane, sizeof(call->depth_plane));
   call->depth_scale = ctx->target->depth_format.scale;
   call->front = -setup->front;
}

static unsigned
expanded_pixels(const struct silk_output_state *output, const struct silk_tile_buffers *buffers,
                unsigned block)
{
   unsigned expanded = 0;
   for (unsigned i = 0; i < output->output_count; i++)
      expanded |= silk_tile_expanded_set(&buffers->tiles[output->outputs[i].attachment], block);
   return expanded;
}

const struct silk_fragment *
silk_run_block_entry(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                     struct silk_tile_buffers *buffers, struct silk_batch *batch,
                     const struct silk_setup *setup, struct silk_fragment *first,
                     const struct silk_fragment *end)
{
   const struct silk_output_state *output = &draw->state->output;
   const bool may_be_expanded = ctx->all_samples > 1 || !ctx->compress;
   const unsigned number = first->setup;
   struct silk_block_call call;
   size_t count = 0;
   unsigned shaded = 0, blending = 0;
   const struct silk_fragment *left = first;
   for (struct silk_fragment *f = first; f != end && f->setup == number; f++) {
      const unsigned pixel = f->pixel & ~SILK_BLOCK, mask = f->mask;
      if (!silk_is_whole_block(*f) ||
          (may_be_expanded && (expanded_pixels(output, buffers, pixel / 16) & mask)))
         continue;
      assert(count < SILK_COUNT(call.blocks));
      call.blocks[count++] = (struct silk_masked_block){pixel, mask};
      shaded += silk_count_bits(mask);
      f->mask = 0;
      left += left == f;
   }
   if (!count)
      return left;

   if (count % 2)
      call.blocks[count] = (struct silk_masked_block){call.blocks[count - 1].first_pixel, 0};
   describe_primitive(ctx, setup, &call);
   for (unsigned i = 0; i < output->output_count; i++) {
      call.pixels[i] = (uint32_t *)buffers->tiles[output->outputs[i].attachment].pixel;
      blending += output->outputs[i].reads_destination;
   }
   call.blend_color = output->blend_color;
   call.shade = (struct silk_shade_call){draw->recorded->bindings, &batch->shader_scratch,
                                         .lanes = 16 * count};
   silk_run_shade_call(draw->recorded->block_entry.funcs, &call.shade);

   uint64_t *counters = ctx->tally->counters.value;
   counters[SILK_COUNT_SHADED] += shaded;
   counters[SILK_COUNT_LANES] += call.shade.lanes;
   counters[SILK_COUNT_BLOCK_ENTRY_LANES] += call.shade.lanes;
   unsigned written = 0;
   for (size_t i = 0; (blending || output->assumes_opaque) && i < count; i++)
      written += silk_count_bits(call.blocks[i].mask);
   if (!output->assumes_opaque)
      counters[SILK_COUNT_BLENDS] += (uint64_t)blending * written;
   else if (written != shaded)
      ctx->tally->refuted = draw->recorded;
   return left;
}
