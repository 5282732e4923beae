/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: the depth test of one fragment, with all that its draw fixes found beforehand. It
 * needs compression, and a stored pattern that does not vary. */
#pragma once

#include "tile/zs/compare.h"
#include "tile/zs/kernels.h"

/* As constants, these take their tests out of the loop. */
struct mode {
   bool is_float, writes;
   bool is_less;     /* the function is LESS or LEQUAL, and the depths are not floats */
   bool often_fills; /* so no branch can guess which fragments fill their pixels */
};

struct offsets {
   vf x[SILK_PARTS], y[SILK_PARTS];
};

SILK_INLINE struct offsets
load_offsets(const struct silk_pattern *pattern)
{
   struct offsets offsets;
   silk_foreach_part (p) {
      offsets.x[p] = vf_load(pattern->x_px, p);
      offsets.y[p] = vf_load(pattern->y_px, p);
   }
   return offsets;
}

/* `plane` is the same in all lanes. */
SILK_INLINE void
evaluate(struct silk_planes plane, size_t pixel, const struct offsets *offsets, struct mode mode,
         float low, float high, vi out[SILK_PARTS])
{
   const vf dz = SILK_PLANE_DZ(plane, silk_pixel_xy[pixel][0], silk_pixel_xy[pixel][1]);
   silk_foreach_part (p) {
      const vf depth =
         SILK_PLANE_DEPTH(plane, dz, SILK_PLANE_DZ(plane, offsets->x[p], offsets->y[p]));
      out[p] =
         silk_quantize((struct silk_depth_format){.is_float = mode.is_float}, depth, low, high);
   }
}

/* More than any mask, so that none leaves a pixel compressed. */
#define NEVER_COMPRESSING 0x10000

/* What is the same for all of a draw's fragments. */
struct tester {
   struct offsets offsets, stored;
   struct silk_comparison comparison;
   int32_t tie;          /* -1 if equal depths pass */
   unsigned compressing; /* the mask that leaves a pixel compressed */
   bool constant_z;
   float scale;
};

SILK_INLINE struct tester
make_tester(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            const struct silk_tests *tests, bool constant_z)
{
   return (struct tester){
      .offsets = load_offsets(draw->pattern),
      .stored = load_offsets(ctx->stored_pattern),
      .comparison = silk_comparison_for(tests->depth_func),
      .compressing =
         constant_z || draw->state->zs.keeps_planes ? ctx->all_samples : NEVER_COMPRESSING,
      .tie = tests->depth_func & SILK_EQUAL ? -1 : 0,
      .constant_z = constant_z,
      .scale = ctx->target->depth_format.scale,
   };
}

SILK_INLINE void
load_depths(const struct silk_tile *tile, const struct tester *t, struct mode mode, size_t pixel,
            vi out[SILK_PARTS])
{
   const int32_t word = (int32_t)tile->pixel[0][pixel];
   if ((word & ~tile->expanded[pixel]) < 0 && (!mode.is_float || tile->plane_count))
      evaluate(silk_spread_plane(&tile->planes[word & ~SILK_PLANE_FLAG]), pixel, &t->stored, mode,
               0, t->scale, out);
   else
      silk_load_either(tile, 0, pixel, out);
}

/* As silk_test_depths(). */
SILK_INLINE unsigned
compare_depths(const struct tester *t, struct mode mode, const vi fresh[SILK_PARTS],
               const vi old[SILK_PARTS], unsigned mask, vi kept[SILK_PARTS])
{
   if (!mode.is_less)
      return silk_test_depths(t->comparison, mode.is_float, fresh, old, mask, kept);
   unsigned passed = 0;
   silk_foreach_part (p) {
      kept[p] = old[p];
      passed |= vi_replace_if_less(mask, p, fresh[p] + t->tie, old[p], fresh[p], &kept[p]);
   }
   return passed;
}

/* `word` is stored if the fragment fills its pixel. The result comes late and follows no pattern,
 * so no branch waits for it. */
SILK_INLINE unsigned
test_fragment(struct silk_tile *tile, const struct tester *t, struct mode mode, uint32_t word,
              size_t pixel, unsigned mask, const vi fresh[SILK_PARTS])
{
   const uint32_t old_word = tile->pixel[0][pixel];
   const int32_t was_expanded = (int32_t)tile->expanded[pixel];
   vi old[SILK_PARTS], kept[SILK_PARTS];
   load_depths(tile, t, mode, pixel, old);

   const unsigned passed = compare_depths(t, mode, fresh, old, mask, kept);
   if (mode.writes) {
      const int32_t is_partial = (int32_t)(passed - t->compressing) >> 31;
      silk_foreach_part (p)
         vi_store(tile->sample[0][pixel], p, kept[p]);
      tile->pixel[0][pixel] = word + ((old_word - word) & is_partial);
      tile->expanded[pixel] = (int8_t)((was_expanded | -(int32_t)passed >> 31) & is_partial);
   }
   return passed;
}

/* silk_plane_word() without a branch, for a primitive whose plane has no name. */
SILK_INLINE void
name_plane_if(bool is_needed, struct silk_tile *tile, struct silk_setup *setup)
{
   const uint32_t count = tile->plane_count;
   tile->planes[count] = setup->plane;
   tile->plane_count = count + is_needed;
   setup->plane_word |= -(uint32_t)is_needed & (SILK_PLANE_FLAG | count);
}

/* What a fragment would store if it filled its pixel. */
SILK_INLINE uint32_t
word_of(struct silk_tile *tile, const struct tester *t, struct mode mode, struct silk_setup *setup,
        unsigned mask, const vi fresh[SILK_PARTS])
{
   const bool needs_plane = !((mask ^ t->compressing) | setup->plane_word);
   if (mode.often_fills)
      name_plane_if(needs_plane, tile, setup);
   else if (mode.writes && !t->constant_z && __builtin_expect(needs_plane, false))
      silk_plane_word(tile, setup);
   return t->constant_z ? (uint32_t)fresh[0][0] : setup->plane_word;
}

SILK_INLINE unsigned
test_depth(struct silk_tile *tile, const struct tester *t, struct mode mode,
           struct silk_setup *setup, size_t pixel, unsigned mask)
{
   vi fresh[SILK_PARTS];
   evaluate(silk_spread_plane(&setup->plane), pixel, &t->offsets, mode, setup->z_min, setup->z_max,
            fresh);
   return test_fragment(tile, t, mode, word_of(tile, t, mode, setup, mask, fresh), pixel, mask,
                        fresh);
}

/* Of the fragments that have just passed their early tests. Blocks were counted as they passed. */
static inline void
count_samples(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
              const struct silk_fragment_list *list)
{
   if (!draw->state->zs.early.counts)
      return;
   unsigned count = 0;
   for (unsigned i = list->tested; i < list->fragment_count; i++)
      count += list->fragments[i].pixel & SILK_BLOCK ? 0 : silk_count_bits(list->fragments[i].mask);
   ctx->tally->samples_passed += count;
}
