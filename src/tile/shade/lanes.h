/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: give the pixels of a block their lanes in a batch, a vector at a time. */
#pragma once

#include "base/gather.h"
#include "tile/common/batch.h"
#include "tile/common/fragments.h"

static_assert(sizeof(struct silk_write) == sizeof(struct silk_fragment) &&
                 offsetof(struct silk_write, mask) == offsetof(struct silk_fragment, mask),
              "a write is copied from a fragment");

/* Where the next lanes and writes go, by value so that it stays in registers. */
struct cursor {
   size_t loose, dense;
   struct silk_write *write;
};

SILK_INLINE void
fill_setups(struct silk_setup **to, struct silk_setup *setup, int lanes)
{
   silk_unrolled (i, lanes * (int)sizeof(uintptr_t) / (int)sizeof(vi))
      vi_store(to, i, (vi)((vll){0} + (long long)(uintptr_t)setup));
}

SILK_INLINE void
put_dense_block(struct silk_batch *batch, size_t lane, struct silk_setup *setup,
                struct silk_fragment f, unsigned all)
{
   fill_setups(&batch->setup[lane], setup, 16);
   silk_foreach_part (part) {
      vi_store(&batch->pixel[lane], part,
               vi_lane_numbers() + (f.pixel - SILK_BLOCK) + part * SILK_LANES);
      vi_store(&batch->cover[lane], part, vi_blend(f.mask, part, vi_splat((int32_t)all), (vi){0}));
   }
}

/* Gives each of a block's pixels a loose lane. It spoils others, so sixteen must be free. */
SILK_INLINE void
put_loose_block(struct silk_batch *batch, struct cursor *at, struct silk_setup *setup,
                struct silk_fragment f, unsigned all)
{
   fill_setups(&batch->setup[at->loose], setup, 16);
   silk_foreach_part (part)
      vi_store(&batch->cover[at->loose], part, vi_splat((int32_t)all));
   silk_foreach_part (part) {
      const unsigned set = f.mask >> part * SILK_LANES & ((1u << SILK_LANES) - 1);
      const vi pixels = vi_members(set) + (f.pixel - SILK_BLOCK) + part * SILK_LANES;
      vi_store(&batch->pixel[at->loose], 0, pixels);
      vi_store_pairs(at->write, vi_pair(vi_lane_numbers() + (int32_t)at->loose, pixels),
                     vi_splat((int32_t)all));
      at->loose += silk_count_bits(set);
      at->write += silk_count_bits(set);
   }
}

/* Gives loose lanes to some of a vector of fragments. It spoils a vector of lanes. */
SILK_INLINE void
put_chosen_pixels(struct silk_batch *batch, struct cursor *at, struct silk_setup *setups,
                  struct silk_fragments f, unsigned chosen)
{
   const vi members = vi_members(chosen);
   const vi keys = vi_permute(f.keys, members), masks = vi_permute(f.masks, members);
   vi offsets_B[2];
   vi_store_pairs(offsets_B, (keys & 0xffff) * (int32_t)sizeof(*setups), (vi){0});
   silk_unrolled (i, 2)
      vi_store(&batch->setup[at->loose], i, (vi)((vll)offsets_B[i] + (long long)(uintptr_t)setups));
   vi_store(&batch->pixel[at->loose], 0, keys >> 16);
   vi_store(&batch->cover[at->loose], 0, (vi)((vu)masks >> 16));
   vi_store_pairs(at->write, (keys & ~0xffff) | (vi_lane_numbers() + (int32_t)at->loose), masks);
   at->loose += silk_count_bits(chosen);
   at->write += silk_count_bits(chosen);
}

/* Whether put_loose_pixels() can go on. The batch has lanes to spare after its last. */
SILK_INLINE bool
takes_vector(struct cursor at, const struct silk_fragment *f, const struct silk_fragment *end)
{
   return end - f >= SILK_LANES && at.loose + (at.dense == SILK_BATCH ? 1 : SILK_LANES) <= at.dense;
}

/* Gives loose lanes to the visible ones of the next fragments, up to the first that is no plain
 * pixel or has no room. Returns where it has stopped. */
SILK_INLINE const struct silk_fragment *
put_loose_pixels(struct silk_batch *batch, struct cursor *at, struct silk_setup *setups,
                 const struct silk_fragment *f, const struct silk_fragment *end)
{
   do {
      const struct silk_fragments next = silk_load_fragments(f);
      const unsigned others = vi_less(vi_splat(SILK_TILE_PIXELS - 1), (vi)((vu)next.keys >> 16), 0),
                     visible = vi_less((vi){0}, next.masks & 0xffff, 0);
      const size_t room = at->dense - at->loose;
      if (__builtin_expect(others || silk_count_bits(visible) > room, false)) {
         const unsigned late = vi_less(vi_splat((int32_t)room - 1), vi_ranks(visible), 0),
                        taken = __builtin_ctz(others | late);
         put_chosen_pixels(batch, at, setups, next, visible & ((1u << taken) - 1));
         return f + taken;
      }
      put_chosen_pixels(batch, at, setups, next, visible);
      f += SILK_LANES;
   } while (takes_vector(*at, f, end));
   return f;
}

/* Gives a pixel its lane in a quad, which may be new. It spoils the next four lanes. */
SILK_INLINE void
put_in_quad(struct silk_batch *batch, struct cursor *at, struct silk_setup *setup,
            const struct silk_fragment *f, uint64_t stamp)
{
   typedef int32_t four __attribute__((vector_size(16), may_alias));
   typedef uintptr_t four_addresses __attribute__((vector_size(4 * sizeof(uintptr_t)), may_alias));
   const size_t pixel = f->pixel;
   *(four_addresses *)&batch->setup[at->loose] = (four_addresses){0} + (uintptr_t)setup;
   *(four *)&batch->pixel[at->loose] = (four){0, 1, 2, 3} + (int32_t)(pixel & ~3u);
   *(four *)&batch->sample[at->loose] = *(four *)&batch->cover[at->loose] = (four){0};

   const uint64_t known = batch->quad_lanes[0][pixel / 4], is_new = -(uint64_t)(known < stamp),
                  entry = known ^ ((known ^ (stamp + at->loose)) & is_new);
   const size_t lane = entry % SILK_BATCH + pixel % 4;
   batch->quad_lanes[0][pixel / 4] = entry;
   at->loose += is_new & 4;
   batch->cover[lane] = f->cover;
   memcpy(at->write, f, sizeof(*f));
   at->write++->lane = lane;
}

/* Gives the edge pixels that follow a block their lanes in its subgroup. */
SILK_INLINE const struct silk_fragment *
put_edge_pixels(struct silk_batch *batch, struct cursor *at, struct silk_fragment block,
                const struct silk_fragment *f, const struct silk_fragment *end)
{
   const unsigned first = block.pixel - SILK_BLOCK;
   for (; f != end && f->setup == block.setup && f->pixel - first < 16; f++) {
      const size_t lane = at->dense + (f->pixel - first);
      batch->cover[lane] = f->mask ? f->cover : 0;
      memcpy(at->write, f, sizeof(*f));
      at->write->lane = lane;
      at->write += f->mask != 0;
   }
   return f;
}

/* Moves the blocks' subgroups down to the lane `to`. */
static inline void
close_gap(struct silk_batch *batch, unsigned to, unsigned dense)
{
   for (unsigned lane = dense; lane < SILK_BATCH; lane += SILK_SUBGROUP) {
      memcpy(&batch->setup[to + lane - dense], &batch->setup[lane], sizeof(void *[SILK_SUBGROUP]));
      memcpy(&batch->pixel[to + lane - dense], &batch->pixel[lane], sizeof(int32_t[SILK_SUBGROUP]));
      memcpy(&batch->cover[to + lane - dense], &batch->cover[lane], sizeof(int32_t[SILK_SUBGROUP]));
      memset(&batch->sample[to + lane - dense], 0, sizeof(int32_t[SILK_SUBGROUP]));
   }
   const vi lane_bits = ((vi_lane_numbers() & 1) == 0) & 0xffff;
   for (unsigned i = 0; i < batch->write_count; i += SILK_LANES / 2) {
      const vi writes = vi_load(&batch->writes[i], 0);
      vi_store(&batch->writes[i], 0,
               writes - (((writes & lane_bits) >= (int32_t)dense) & (int32_t)(dense - to)));
   }
}
