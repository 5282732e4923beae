/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Late shading. Fragments in the list have passed their tests, and will be written in order, so
 * the last opaque one on a sample decides it. Walking backwards finds those that decide nothing.
 */
#include "tile/worker.h"

struct claims {
   uint16_t samples[SILK_TILE_PIXELS]; /* that a later opaque fragment writes */
   uint16_t pixels[SILK_TILE_BLOCKS];  /* all of whose samples are claimed */
};

static inline void
visit_pixel(struct claims *claims, struct silk_fragment *f, struct silk_order order, unsigned all)
{
   const unsigned pixel = f->pixel, block = pixel / 16, bit = pixel % 16;
   const unsigned claimed = (claims->samples[pixel] | -(claims->pixels[block] >> bit & 1)) & all;
   const unsigned visible = -(unsigned)((f->mask & ~claimed) != 0);

   if (order.hides) {
      /* Writing the samples that will be overwritten anyway is harmless, and lets a pixel's first
       * fragment store one colour where it would have spilled. */
      const unsigned widened = f->mask | claimed;
      claims->samples[pixel] = widened;
      claims->pixels[block] |= (widened == all) << bit;
      f->mask = order.skippable ? widened & visible : f->mask;
   } else {
      f->mask &= visible;
   }
}

void
silk_drop_hidden_fragments(struct silk_tile_worker *w)
{
   struct claims claims = {0};
   bool any_claims = false;

   for (unsigned r = w->run_count; r-- > 0;) {
      const struct silk_order order = w->runs[r].draw->state->order;
      if (!order.hides && !(order.skippable && any_claims))
         continue;
      any_claims = true;

      for (unsigned i = w->runs[r + 1].first; i-- > w->runs[r].first;) {
         struct silk_fragment *f = &w->fragments[i];
         if (!(f->pixel & SILK_BLOCK)) {
            visit_pixel(&claims, f, order, w->all_samples);
            continue;
         }
         uint16_t *claimed = &claims.pixels[(f->pixel & ~SILK_BLOCK) / 16];
         const unsigned hidden = order.skippable ? *claimed : 0;
         *claimed |= order.hides ? f->mask : 0;
         f->mask &= ~hidden;
         f->cover &= ~hidden;
      }
   }
}
