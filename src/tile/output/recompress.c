/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/output/recompress.h"

#include "tile/common/samples.h"
#include "tile/output/abuffer.h"

SILK_INLINE void
recompress(struct silk_tile *tile, unsigned words, unsigned samples, bool takes_means)
{
   silk_tile_foreach_expanded (tile, i) {
      const unsigned same = silk_tile_samples_like(tile, words, i, 0);
      for (unsigned w = 0; w < words; w++)
         tile->pixel[w][i] =
            takes_means ? silk_mean_of_bytes(tile, i, samples) : tile->sample[w][i][0];
      silk_tile_set_expanded(tile, i, ((1u << samples) - 1) & ~same);
   }
}

void
silk_recompress_colors(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers)
{
   const struct silk_resolve *resolve = &ctx->target->resolve;
   const struct silk_pattern *pattern = ctx->target->pattern;
   buffers->has_means = false;

   silk_foreach_bit (i, ctx->compress && pattern->count > 1
                           ? buffers->dirty & ((1u << SILK_MAX_COLORS) - 1)
                           : 0) {
      if (buffers->abuffer.tile == &buffers->tiles[i]) {
         silk_finish_abuffer(ctx, &buffers->tiles[i], &buffers->abuffer);
         buffers->has_means = true;
      } else if (buffers->tiles[i].words == 2) {
         recompress(&buffers->tiles[i], 2, pattern->count, false);
      } else if (buffers->tiles[i].words > 2) {
         recompress(&buffers->tiles[i], buffers->tiles[i].words, pattern->count, false);
      } else if (resolve->wanted && resolve->attachment == i &&
                 resolve->resolver.mode == SILK_RESOLVE_BYTES && pattern->sample_passes == 1 &&
                 !buffers->has_layout) {
         recompress(&buffers->tiles[i], 1, pattern->count, true);
         buffers->has_means = true;
      } else {
         recompress(&buffers->tiles[i], 1, pattern->count, false);
      }
   }
}
