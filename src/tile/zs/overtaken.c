/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/zs/overtaken.h"

#include "tile/zs/block.h"
#include "tile/zs/fragment.h"

void
silk_note_owners(struct silk_depth_owners *owners, const struct silk_fragment_list *list,
                 size_t end)
{
   if (!owners->is_cleared)
      memset(owners->order, 0, sizeof(owners->order));
   owners->is_cleared = true;
   for (size_t i = owners->noted; i < end; i++) {
      const struct silk_fragment f = list->fragments[i];
      vi order[SILK_PARTS];
      silk_foreach_part (p)
         order[p] = vi_splat(list->setups[f.setup].order);
      if (!(f.pixel & SILK_BLOCK)) {
         silk_store_masked(owners->order[f.pixel], f.mask, order);
         continue;
      }
      silk_foreach_bit (pixel, f.mask)
         silk_store_masked(owners->order[f.pixel - SILK_BLOCK + pixel], 0xffff, order);
   }
   owners->noted = end;
}

/* The samples of a pixel whose depths were written by primitives that come after this one. */
static unsigned
owned_by_later(const struct silk_depth_owners *owners, unsigned pixel, int32_t order)
{
   unsigned later = 0;
   silk_foreach_part (p)
      later |= vi_less(vi_splat(order), vi_load(owners->order[pixel], p), p);
   return later;
}

SILK_INLINE void
test_list(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
          struct silk_tile_buffers *buffers, struct silk_fragment_list *list, struct mode mode)
{
   const struct silk_tests *early = &draw->state->zs.early;
   struct silk_tile *tile = &buffers->tiles[SILK_DEPTH];
   struct tester t = make_tester(ctx, draw, early, false);
   t.comparison = silk_comparison_for(early->depth_func | SILK_EQUAL);

   size_t count = list->tested;
   for (const struct silk_fragment *in = &list->fragments[count],
                                   *end = &list->fragments[list->fragment_count];
        in != end; in++) {
      struct silk_fragment f = *in;
      struct silk_setup *setup = &list->setups[f.setup];
      vi fresh[SILK_PARTS], old[SILK_PARTS], kept[SILK_PARTS];
      evaluate(silk_spread_plane(&setup->plane), f.pixel, &t.offsets, mode, setup->z_min,
               setup->z_max, fresh);
      load_depths(tile, &t, mode, f.pixel, old);
      f.mask = silk_test_depths(t.comparison, mode.is_float, fresh, old, f.mask, kept);
      if (!f.mask)
         continue;

      unsigned ties = 0;
      silk_foreach_part (p)
         ties |= vi_equal(fresh[p], old[p], p) & f.mask;
      if (ties) {
         silk_note_owners(&buffers->depth_owners, list, count);
         const unsigned later = owned_by_later(&buffers->depth_owners, f.pixel, setup->order);
         f.mask &= ~(ties & (early->depth_func & SILK_EQUAL ? later : ~later));
      }
      test_fragment(tile, &t, mode, word_of(tile, &t, mode, setup, f.mask, fresh), f.pixel, f.mask,
                    fresh);
      list->fragments[count] = f;
      count += f.mask != 0;
   }
   list->fragment_count = count;
}

static void
test_overtaken_list(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                    struct silk_tile_buffers *buffers, struct silk_fragment_list *list)
{
   if (ctx->target->depth_format.is_float)
      test_list(ctx, draw, buffers, list, (struct mode){true, .writes = true});
   else
      test_list(ctx, draw, buffers, list, (struct mode){false, .writes = true});
}

/* Only drops the pixels that are sure to lose, and leaves the others to the list. */
static struct silk_block_result
test_overtaken_block(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                     struct silk_tile_buffers *buffers, const struct silk_tests *tests,
                     const struct silk_block *block)
{
   const struct silk_tests reading = {true, .depth_func = tests->depth_func | SILK_EQUAL};
   const struct silk_block_result result = silk_test_block(ctx, draw, buffers, &reading, block);
   return (struct silk_block_result){.undecided = result.passed | result.undecided};
}

const struct silk_test_kernels silk_overtaken_tests = {test_overtaken_list,
                                                       .block = test_overtaken_block};
