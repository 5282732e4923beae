/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/output/recompress.h"

#include "tile/common/samples.h"

/* As silk_tile_resolve() would give it. */
SILK_INLINE uint32_t
mean_of_bytes(const vi values[SILK_PARTS], unsigned all, unsigned shift)
{
   vi used[SILK_PARTS];
   silk_foreach_part (p)
      used[p] = vi_blend(all, p, values[p], (vi){0});
   const uint64_t means =
      (vi_sum_bytes(used) + (0x0001000100010001ull << shift >> 1)) >> shift & 0x00ff00ff00ff00ff;
   return (uint32_t)(means | means >> 24);
}

SILK_INLINE void
recompress(struct silk_tile *tile, unsigned samples, bool takes_means)
{
   const unsigned all = (1u << samples) - 1, shift = __builtin_ctz(samples);
   silk_tile_foreach_expanded (tile, i) {
      const uint32_t first = tile->sample[0][i][0];
      vi values[SILK_PARTS];
      unsigned same = 0;
      silk_foreach_part (p) {
         values[p] = vi_load(tile->sample[0][i], p);
         same |= vi_equal(values[p], vi_splat((int32_t)first), p);
      }
      tile->pixel[0][i] = takes_means ? mean_of_bytes(values, all, shift) : first;
      silk_tile_set_expanded(tile, i, all & ~same);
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
      if (buffers->tiles[i].words > 1) {
         silk_tile_compress(&buffers->tiles[i], pattern->count);
      } else if (resolve->wanted && resolve->attachment == i &&
                 resolve->resolver.mode == SILK_RESOLVE_BYTES && pattern->sample_passes == 1 &&
                 !buffers->has_layout) {
         recompress(&buffers->tiles[i], pattern->count, true);
         buffers->has_means = true;
      } else {
         recompress(&buffers->tiles[i], pattern->count, false);
      }
   }
}
