/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/zs/filled.h"

#include "tile/common/samples.h"

/* Returns those of `blocks` whose pixels all have one word, and puts that in `words`. */
SILK_INLINE uint64_t
find_uniform(const struct silk_tile *tile, uint64_t blocks, uint32_t words[SILK_TILE_BLOCKS])
{
   uint64_t uniform = 0;
   for (; blocks; blocks &= blocks - 1) {
      const size_t block = __builtin_ctzll(blocks);
      words[block] = tile->pixel[0][16 * block];
      uniform |= (uint64_t)silk_block_is_uniform(tile, block) << block;
   }
   return uniform;
}

/* Sets of lanes, by how all of a block's samples compare with the stored ones. */
struct outcomes {
   unsigned less, equal, greater;
};

/* For the `lanes` of a vector of blocks, which hold `words`. */
SILK_INLINE struct outcomes
compare(const struct silk_tile *tile, struct silk_depth_format format, struct silk_plane plane,
        vi blocks, const uint32_t *words, unsigned lanes)
{
   vi low = vi_load(words, 0), high = low;
   unsigned planar = vi_bits(low, 0) & lanes, equal = 0;
   if (!tile->plane_count)
      lanes &= ~planar;
   for (unsigned users; planar & lanes; planar &= ~users) {
      const uint32_t word = words[__builtin_ctz(planar)];
      const struct silk_plane stored = tile->planes[word & ~SILK_PLANE_FLAG];
      users = vi_equal(vi_load(words, 0), vi_splat((int32_t)word), 0) & planar;
      if (!silk_plane_is_finite(stored)) {
         lanes &= ~users;
      } else if (stored.z == plane.z && stored.dx == plane.dx && stored.dy == plane.dy) {
         equal |= users;
      } else {
         low = vi_blend(users, 0, silk_block_extremes(format, stored, blocks, -1, 0, format.scale),
                        low);
         high = vi_blend(users, 0, silk_block_extremes(format, stored, blocks, 1, 0, format.scale),
                         high);
      }
   }
   lanes &= ~equal;
   return (struct outcomes){
      lanes & vi_less(silk_block_extremes(format, plane, blocks, 1, 0, format.scale), low, 0),
      equal,
      lanes & vi_less(high, silk_block_extremes(format, plane, blocks, -1, 0, format.scale), 0)};
}

struct silk_blocks_result
silk_depth_filled(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                  struct silk_tile_buffers *buffers, struct silk_setup *setup, uint64_t blocks)
{
   const struct silk_tests *tests = &draw->state->zs.early;
   struct silk_tile *tile = &buffers->tiles[SILK_DEPTH];
   struct silk_blocks_result result = {.undecided = blocks};
   if (!draw->state->zs.keeps_planes || draw->pattern->count == 1 ||
       !silk_plane_is_finite(setup->plane))
      return result;

   alignas(64) uint32_t words[SILK_TILE_BLOCKS] = {0};
   const uint64_t uniform = find_uniform(tile, blocks, words);
   for (int first = 0; first < SILK_TILE_BLOCKS; first += SILK_LANES) {
      const unsigned lanes = uniform >> first & ((1u << SILK_LANES) - 1);
      if (!lanes)
         continue;
      const struct outcomes o = compare(tile, ctx->target->depth_format, setup->plane,
                                        vi_lane_numbers() + first, words + first, lanes);
      result.passed |=
         (uint64_t)silk_outcomes_passing(tests->depth_func, o.less, o.equal, o.greater) << first;
      result.undecided &= ~((uint64_t)(o.less | o.equal | o.greater) << first);
   }

   if (tests->writes_depth && result.passed) {
      const vi word = vi_splat((int32_t)silk_plane_word(tile, setup));
      for (uint64_t left = result.passed; left; left &= left - 1) {
         silk_foreach_part (p)
            vi_store(&tile->pixel[0][(size_t)16 * __builtin_ctzll(left)], p, word);
      }
   }
   if (tests->counts)
      ctx->tally->samples_passed +=
         (uint64_t)__builtin_popcountll(result.passed) * 16 * ctx->target->pattern->count;
   return result;
}
