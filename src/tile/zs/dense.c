/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/zs/dense.h"

#include "tile/common/fragments.h"
#include "tile/zs/fragment.h"

/* With fewer fragments for each block, spelling the blocks out is not repaid. */
#define FEWEST 8

/* Changes are gathered for this many fragments at a time. */
#define CHUNK 512

/* The blocks that hold fragments without flags. It may add those of a few past the end. */
static uint64_t
find_blocks(const struct silk_fragment *first, const struct silk_fragment *end)
{
   typedef uint64_t longs __attribute__((vector_size(sizeof(vi))));
   longs sets = {0};
   for (const struct silk_fragment *in = first; in < end; in += SILK_LANES / 2) {
      const longs blocks = (longs)vi_load(in, 0) >> 20 & 0xfff;
      sets |= (longs)(blocks < SILK_TILE_BLOCKS) >> 63 << (blocks & 63);
   }
   uint64_t set = 0;
   silk_unrolled (i, SILK_LANES / 2)
      set |= sets[i];
   return set;
}

/* For the `pixels` of a block that lie on one plane. */
SILK_INLINE void
spell_out_plane(const struct tester *t, struct mode mode, const struct silk_plane *stored,
                size_t block, unsigned pixels, uint32_t (*samples)[SILK_MAX_SAMPLES])
{
   const struct silk_planes plane = silk_spread_plane(stored);
   alignas(64) float pixel_dz[16];
   vf sample_dz[SILK_PARTS];
   silk_foreach_part (p) {
      vf_store(pixel_dz, p, silk_pixels_dz(plane, block, p));
      sample_dz[p] = SILK_PLANE_DZ(plane, t->stored.x[p], t->stored.y[p]);
   }
   const struct silk_depth_format format = {t->scale, mode.is_float};
   silk_foreach_bit (i, pixels) {
      silk_foreach_part (p)
         vi_store(samples[i], p,
                  silk_quantize(format, SILK_PLANE_DEPTH(plane, pixel_dz[i], sample_dz[p]), 0,
                                format.scale));
   }
}

/* Fills in the samples of a block's compressed pixels, which stay compressed. */
SILK_INLINE void
spell_out(struct silk_tile *tile, const struct tester *t, struct mode mode, size_t block)
{
   const uint32_t *words = &tile->pixel[0][16 * block];
   const unsigned compressed = 0xffff & ~silk_tile_expanded_set(tile, block);
   unsigned planar = 0;
   silk_foreach_part (p)
      planar |= vi_bits(vi_load(words, p), p);
   planar &= tile->plane_count ? compressed : 0;

   uint32_t(*samples)[SILK_MAX_SAMPLES] = &tile->sample[0][16 * block];
   if (compressed == 0xffff && !planar) {
      silk_unrolled (i, 16) {
         const vi depth = vi_splat((int32_t)words[i]);
         silk_foreach_part (p)
            vi_store(samples[i], p, depth);
      }
      return;
   }
   silk_foreach_bit (i, compressed & ~planar) {
      silk_foreach_part (p)
         vi_store(samples[i], p, vi_splat((int32_t)words[i]));
   }
   if (!planar)
      return;
   const unsigned first = __builtin_ctz(planar),
                  alike = planar & silk_samples_like(words, 0, 1, first);
   spell_out_plane(t, mode, &tile->planes[words[first] & ~SILK_PLANE_FLAG], block, alike, samples);
   silk_foreach_bit (i, planar & ~alike) {
      vi depths[SILK_PARTS];
      evaluate(silk_spread_plane(&tile->planes[words[i] & ~SILK_PLANE_FLAG]), 16 * block + i,
               &t->stored, mode, 0, t->scale, depths);
      silk_foreach_part (p)
         vi_store(samples[i], p, depths[p]);
   }
}

/* The primitives have one viewport. */
SILK_INLINE void
compare_samples(struct silk_tile *tile, const struct tester *t, struct mode mode,
                struct silk_fragment_list *list)
{
   struct silk_fragment *first = &list->fragments[list->tested],
                        *end = &list->fragments[list->fragment_count];
   const char *planes = (const char *)&list->setups[0].plane;
   char *samples = (char *)tile->sample[0];
   /* GCC would add the members' offsets again for each fragment. */
   __asm__("" : "+r"(planes), "+r"(samples));
   const float low = list->setups[first->setup].z_min, high = list->setups[first->setup].z_max;
#pragma GCC unroll 2
   for (struct silk_fragment *f = first; f != end; f++) {
      const size_t pixel = f->pixel;
      if (__builtin_expect(pixel >= SILK_TILE_PIXELS, false))
         continue;
      vi fresh[SILK_PARTS], old[SILK_PARTS], kept[SILK_PARTS];
      evaluate(silk_spread_plane(
                  (const struct silk_plane *)(planes + f->setup * sizeof(struct silk_setup))),
               pixel, &t->offsets, mode, low, high, fresh);
      char *stored = samples + pixel * sizeof(tile->sample[0][0]);
      silk_foreach_part (p)
         old[p] = vi_load(stored, p);
      f->mask = compare_depths(t, mode, fresh, old, f->mask, kept);
      silk_foreach_part (p)
         vi_store(stored, p, kept[p]);
   }
}

/* Each is a function of its own, so that its loop has all the registers. */
#define DEFINE_COMPARISON(name, known_tie, ...)                                                    \
   __attribute__((noinline)) static void name(struct silk_tile *tile, const struct tester *tester, \
                                              UNUSED struct mode mode,                             \
                                              struct silk_fragment_list *list)                     \
   {                                                                                               \
      struct tester t = *tester;                                                                   \
      t.tie = known_tie;                                                                           \
      compare_samples(tile, &t, (struct mode){__VA_ARGS__}, list);                                 \
   }

DEFINE_COMPARISON(write_less, 0, .writes = true, .is_less = true)
DEFINE_COMPARISON(write_less_or_equal, -1, .writes = true, .is_less = true)
DEFINE_COMPARISON(compare_any, 0, mode.is_float, .writes = true)

/* Of some fragments that have passed, in their order. */
struct changes {
   size_t count, full_count, leader_count;
   struct {
      uint16_t pixel;
      int8_t is_expanded, unused;
   } all[CHUNK + SILK_LANES];
   struct {
      uint16_t setup, pixel;
   } full[CHUNK + SILK_LANES],     /* they fill their pixels */
      leaders[CHUNK + SILK_LANES]; /* one of those for each primitive, at least */
};

/* Moves those that have passed to `kept`, and returns their end. */
SILK_INLINE struct silk_fragment *
find_changes(const struct silk_fragment *fragments, size_t count, int32_t compressing,
             struct silk_fragment *kept, struct changes *out)
{
   size_t all = 0, full = 0, leaders = 0;
   for (size_t i = 0; i < count; i += SILK_LANES) {
      const struct silk_fragments f = silk_load_fragments(&fragments[i]);
      const vi masks = f.masks & 0xffff;
      const unsigned real = silk_first_lanes(count - i),
                     passed = vi_less((vi){0}, masks, 0) & ~vi_bits(f.keys, 0) & real,
                     fills = vi_equal(masks, vi_splat(compressing), 0) & passed;
      vi_store(&out->all[all], 0,
               vi_permute(f.keys >> 16 | vi_blend(fills, 0, (vi){0}, vi_splat(0xff0000)),
                          vi_members(passed)));
      vi_store(&out->full[full], 0, vi_permute(f.keys, vi_members(fills)));
      all += silk_count_bits(passed);
      full += silk_count_bits(fills);
      kept = silk_append_fragments(kept, f, real);
   }
   for (size_t i = 0; i < full; i += SILK_LANES) {
      const vi keys = vi_load(&out->full[i], 0),
               before = vi_permute(keys, vi_max(vi_lane_numbers() - 1, (vi){0}));
      const unsigned leads =
         (~vi_equal((keys ^ before) & 0xffff, (vi){0}, 0) | 1) & silk_first_lanes(full - i);
      vi_store(&out->leaders[leaders], 0, vi_permute(keys, vi_members(leads)));
      leaders += silk_count_bits(leads);
   }
   out->count = all;
   out->full_count = full;
   out->leader_count = leaders;
   return kept;
}

/* The last fragment to pass in a pixel decides its form. */
__attribute__((noinline)) static void
apply_changes(struct silk_tile *tile, struct silk_setup *setups, const struct changes *changes)
{
#pragma GCC unroll 4
   for (size_t i = 0, end = changes->count; i < end; i++)
      tile->expanded[changes->all[i].pixel] = changes->all[i].is_expanded;
   for (size_t i = 0, end = changes->leader_count; i < end; i++) {
      struct silk_setup *setup = &setups[changes->leaders[i].setup];
      name_plane_if(!setup->plane_word, tile, setup);
   }
#pragma GCC unroll 4
   for (size_t i = 0, end = changes->full_count; i < end; i++)
      tile->pixel[0][changes->full[i].pixel] = setups[changes->full[i].setup].plane_word;
}

bool
silk_test_dense_depths(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                       struct silk_tile *tile, struct silk_fragment_list *list)
{
   const struct silk_fragment *first = &list->fragments[list->tested],
                              *end = &list->fragments[list->fragment_count];
   if (end - first < 2 * SILK_LANES || !ctx->blocks || !draw->state->zs.early.writes_depth ||
       draw->pattern->count == 1 || draw->state->raster.mixes_kinds)
      return false;
   const uint64_t blocks = find_blocks(first, end);
   if (end - first <= (ptrdiff_t)FEWEST * __builtin_popcountll(blocks))
      return false;

   const struct silk_tests *early = &draw->state->zs.early;
   const struct tester t = make_tester(ctx, draw, early, false);
   const struct mode mode = {ctx->target->depth_format.is_float, .writes = true};
   for (uint64_t left = blocks; left; left &= left - 1)
      spell_out(tile, &t, mode, __builtin_ctzll(left));

   __typeof__(compare_any) *compare =
      mode.is_float || (early->depth_func & ~SILK_EQUAL) != SILK_LESS ? compare_any
      : t.tie                                                         ? write_less_or_equal
                                                                      : write_less;
   compare(tile, &t, mode, list);

   struct silk_fragment *kept = &list->fragments[list->tested];
   for (; first < end; first += CHUNK) {
      struct changes changes;
      kept =
         find_changes(first, SILK_MIN(end - first, CHUNK), (int32_t)t.compressing, kept, &changes);
      apply_changes(tile, list->setups, &changes);
   }
   list->fragment_count = kept - list->fragments;
   return true;
}
