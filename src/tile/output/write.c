/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/output/write.h"

#include "tile/output/abuffer.h"
#include "tile/output/blend.h"
#include "tile/output/store.h"

static void
write_colors(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
             struct silk_tile_buffers *buffers, struct silk_batch *batch,
             const struct silk_output *output)
{
   struct silk_tile *tile = &buffers->tiles[output->attachment];
   if (!output->written)
      return;

   if (output->reads_destination && !output->affine) {
      silk_blend_any(ctx, draw, tile, batch, output);
      return;
   }
   silk_pack_colors(draw, batch, output, &batch->out[output->reg], batch->lanes);
   if (output->affine && !draw->state->output.assumes_opaque) {
      silk_blend_affine(ctx, batch, tile);
      return;
   }
   if (output->affine)
      silk_blend_with_nothing(batch);
   if (buffers->abuffer.tile == tile)
      silk_add_to_abuffer(ctx, batch, tile, &buffers->abuffer.image);
   else
      silk_store_colors(ctx, batch, tile, batch->writes, batch->write_count);
}

void
silk_write_outputs(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                   struct silk_tile_buffers *buffers, struct silk_batch *batch,
                   const struct silk_output *outputs)
{
   for (unsigned i = 0; i < draw->state->output.output_count; i++)
      write_colors(ctx, draw, buffers, batch, &outputs[i]);
}

void
silk_read_colors(const struct silk_tile_buffers *buffers, struct silk_batch *batch,
                 const struct silk_output *output)
{
   const struct silk_tile *tile = &buffers->tiles[output->attachment];
   if (!output->unpack)
      return;

   for (unsigned word = 0; word < tile->words; word++) {
      for (unsigned i = 0; i < batch->lanes; i++) {
         const unsigned pixel = batch->pixel[i];
         batch->destination[word].u[i] = silk_tile_is_expanded(tile, pixel)
                                            ? tile->sample[word][pixel][batch->sample[i]]
                                            : tile->pixel[word][pixel];
      }
   }
   output->unpack->run(&(struct silk_blend_call){
      .destination = batch->destination[0].u,
      .out = batch->in[SILK_IN_LAST_COLORS + 4 * output->attachment].u,
      .lanes = batch->lanes,
   });
}
