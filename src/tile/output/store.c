/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/output/store.h"

#include "tile/common/samples.h"

SILK_INLINE void
write_block(struct silk_tile *tile, unsigned words, unsigned first, unsigned pixels,
            const uint32_t *values)
{
   for (unsigned word = 0; word < words; word++) {
      vi fresh[SILK_PARTS];
      silk_foreach_part (p)
         fresh[p] = vi_load(values + (size_t)word * SILK_BATCH, p);
      silk_store_masked(&tile->pixel[word][first], pixels, fresh);
   }
   if (silk_tile_expanded_set(tile, first / 16))
      silk_tile_mark_compressed(tile, first / 16, pixels);
}

/* An expanded pixel's own words mean nothing, nor do the samples of a compressed one. So with
 * `writes_both`, no branch need tell the two apart. A pixel that gets the colour it has, as often
 * inside a mesh or under the rim of a sprite, stays compressed. */
SILK_INLINE void
write_pixel(struct silk_tile *tile, unsigned words, unsigned pixel, unsigned mask, bool compresses,
            bool writes_both, const uint32_t *value)
{
   uint32_t differences = (uint32_t)(int32_t)tile->expanded[pixel];
   for (unsigned word = 0; word < words; word++) {
      const uint32_t fresh = value[(size_t)word * SILK_BATCH];
      differences |= fresh ^ tile->pixel[word][pixel];
      if (writes_both || !compresses) {
         vi old[SILK_PARTS];
         silk_load_either(tile, word, pixel, old);
         silk_foreach_part (p)
            vi_store(tile->sample[word][pixel], p,
                     vi_blend(mask, p, vi_splat((int32_t)fresh), old[p]));
      }
      tile->pixel[word][pixel] = fresh;
   }
   silk_tile_set_expanded(tile, pixel, (differences != 0) > compresses);
}

SILK_INLINE void
write_packed(const struct silk_tile_ctx *ctx, const struct silk_batch *batch,
             struct silk_tile *tile, unsigned words, bool writes_both,
             const struct silk_write *writes, unsigned count)
{
   const unsigned compressing = silk_compressing_mask(ctx);
   for (const struct silk_write *write = writes, *end = writes + count; write != end; write++) {
      const unsigned pixel = write->pixel, mask = write->mask;
      const uint32_t *values = (const uint32_t *)batch->packed + write->lane;
      if (pixel & SILK_BLOCK)
         write_block(tile, words, pixel & ~SILK_BLOCK, mask, values);
      else if (!writes_both && mask == compressing)
         write_pixel(tile, words, pixel, mask, true, false, values);
      else if (mask)
         write_pixel(tile, words, pixel, mask, mask == compressing, true, values);
   }
}

void
silk_store_colors(const struct silk_tile_ctx *ctx, const struct silk_batch *batch,
                  struct silk_tile *tile, const struct silk_write *writes, unsigned count)
{
   if (tile->words == 1 && ctx->all_samples > 1)
      write_packed(ctx, batch, tile, 1, true, writes, count);
   else if (tile->words == 1)
      write_packed(ctx, batch, tile, 1, false, writes, count);
   else if (tile->words == 2)
      write_packed(ctx, batch, tile, 2, ctx->all_samples > 1, writes, count);
   else
      write_packed(ctx, batch, tile, tile->words, false, writes, count);
}
