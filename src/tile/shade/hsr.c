/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. Fragments in the list have passed their tests, and will be written in
 * order, so the last opaque one on a sample decides it. Walking backwards finds those that decide
 * nothing. */

#include "tile/shade/hsr.h"
#include "tile/common/fragments.h"

/* Fragments are taken this many at a time. */
#define CHUNK 512

/* `claims` has, for each pixel, the samples that a later opaque fragment writes. Their upper halves
 * mean nothing. */
SILK_INLINE void
visit_block(int32_t *claims, struct silk_fragment *f, struct silk_earlyzs order, vi all)
{
   unsigned hidden = 0;
   silk_foreach_part (p) {
      const vi claimed = vi_load(claims, p);
      hidden |= vi_equal(claimed & all, all, p);
      if (order.hides)
         vi_store(claims, p, vi_blend(f->mask, p, all, claimed));
   }
   if (order.skippable) {
      f->mask &= ~hidden;
      f->cover &= ~hidden;
   }
}

/* The fragment that completes a pixel is the first to be written. It takes all the samples, which
 * is harmless, and lets it store one colour where it would have expanded. */
SILK_INLINE void
cut_masks(struct silk_fragment *fragments, size_t count, const int32_t *found, bool hides, vi all)
{
   for (size_t i = 0; i < count; i += SILK_LANES) {
      const struct silk_fragments f = silk_load_fragments(&fragments[i]);
      const vi claimed = vi_load(&found[i], 0) & all, visible = f.masks & all & ~claimed;
      const vi kept = hides ? visible | (claimed & ((visible | claimed) == all)) : f.masks & all;
      const vi masks = (f.masks & ~0xffff) | (kept & (visible != 0));
      vi_store_pairs(&fragments[i], f.keys,
                     vi_blend(silk_first_lanes(count - i) & ~vi_bits(f.keys, 0), 0, masks,
                              f.masks));
   }
}

SILK_INLINE void
visit_run(int32_t *claims, struct silk_fragment *first, struct silk_fragment *end,
          struct silk_earlyzs order, vi all)
{
   for (size_t count; (count = SILK_MIN(end - first, CHUNK));) {
      alignas(64) int32_t found[CHUNK];
      end -= count;
#pragma GCC unroll 4
      for (size_t i = count; i-- > 0;) {
         const size_t pixel = end[i].pixel;
         if (__builtin_expect(pixel >= SILK_BLOCK, false)) {
            visit_block(&claims[pixel - SILK_BLOCK], &end[i], order, all);
            continue;
         }
         int32_t mask_and_cover;
         memcpy(&mask_and_cover, &end[i].mask, sizeof(mask_and_cover));
         found[i] = claims[pixel];
         if (order.hides)
            claims[pixel] |= mask_and_cover;
      }
      if (order.skippable)
         cut_masks(end, count, found, order.hides, all);
   }
}

void
silk_drop_hidden_fragments(const struct silk_tile_ctx *ctx, struct silk_fragment_list *list)
{
   alignas(64) int32_t claims[SILK_TILE_PIXELS];
   const vi all = vi_splat((int32_t)ctx->all_samples);
   bool any_claims = false;

   for (unsigned r = list->run_count; r-- > 0;) {
      const struct silk_earlyzs order = list->runs[r].draw.state->zs.order;
      struct silk_fragment *first = &list->fragments[list->runs[r].first],
                           *end = &list->fragments[list->runs[r + 1].first];
      if (order.hides && !any_claims)
         memset(claims, 0, sizeof(claims));
      any_claims |= order.hides;

      if (order.hides && order.skippable)
         visit_run(claims, first, end, (struct silk_earlyzs){.hides = true, .skippable = true},
                   all);
      else if (order.hides || (order.skippable && any_claims))
         visit_run(claims, first, end, order, all);
   }
}
