/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. Fragments in the list have passed their tests, and will be written in
 * order, so the last opaque one on a sample decides it. Walking backwards finds those that decide
 * nothing. */

#include "tile/shade/hsr.h"
#include "base/simd.h"

/* `claims` has, for each pixel, the samples that a later opaque fragment writes. */
SILK_INLINE void
visit_block(int32_t *claims, struct silk_fragment *f, struct silk_earlyzs order, vi all)
{
   unsigned hidden = 0;
   silk_foreach_part (p) {
      const vi claimed = vi_load(claims, p);
      hidden |= vi_equal(claimed, all, p);
      if (order.hides)
         vi_store(claims, p, vi_blend(f->mask, p, all, claimed));
   }
   if (order.skippable) {
      f->mask &= ~hidden;
      f->cover &= ~hidden;
   }
}

SILK_INLINE void
visit_run(int32_t *claims, struct silk_fragment *first, struct silk_fragment *f,
          struct silk_earlyzs order, vi all)
{
   while (f-- != first) {
      const size_t pixel = f->pixel;
      if (pixel & SILK_BLOCK) {
         visit_block(&claims[pixel & ~SILK_BLOCK], f, order, all);
         continue;
      }

      /* Writing the samples that will be overwritten anyway is harmless, and lets a pixel's first
       * fragment store one colour where it would have expanded. */
      const int32_t claimed = claims[pixel], mask = f->mask, widened = mask | claimed;
      if (order.hides)
         claims[pixel] = widened;
      if (order.skippable)
         f->mask = (order.hides ? widened : mask) & -(widened != claimed);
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
