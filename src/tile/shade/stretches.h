/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: cut a batch into the stretches that are interpolated together. */
#pragma once

#include "tile/shade/barycentrics.h"

/* For vectors that each have one primitive. */
SILK_INLINE void
find_uniform_stretches(const struct silk_batch *batch, unsigned first, struct stretches *out)
{
   struct stretch *stretches = out->of[BROADCAST];
   const struct silk_setup *latest = NULL;
   size_t count = 0;
   for (unsigned lane = first; lane < batch->lanes;
        latest = batch->setup[lane], lane += SILK_LANES) {
      stretches[count] = (struct stretch){lane, .setups = &batch->setup[lane]};
      count += batch->setup[lane] != latest;
      stretches[count - 1].end = lane + SILK_LANES;
   }
   out->counts[BROADCAST] = count;
}

/* The lanes of a vector whose primitive is not that of the lane before. The primitives of a batch
 * are in one array, so half of an address tells them apart. */
SILK_INLINE unsigned
find_changes(const struct silk_batch *batch, unsigned lane)
{
   vi addresses[2];
   vi_load_pairs(&batch->setup[lane], addresses);
   const vi before = vi_permute(addresses[0], vi_max(vi_lane_numbers() - 1, (vi){0}));
   return (vi_equal(addresses[0], before, 0) ^ silk_first_lanes(SILK_LANES)) |
          (!lane || batch->setup[lane] != batch->setup[lane - 1]);
}

/* A stretch takes vectors for as long as all their primitives fit in one. */
SILK_INLINE void
find_mixed_stretches(const struct silk_batch *batch, unsigned end, struct stretches *out)
{
   int32_t leaders[SILK_BATCH / SILK_LANES][2 * SILK_LANES]; /* a lane of each primitive */
   unsigned ends[SILK_BATCH / SILK_LANES] = {0};
   size_t last = 0, primitives = 0;
   for (unsigned lane = 0; lane < end; lane += SILK_LANES) {
      unsigned changes = find_changes(batch, lane);
      const bool is_full = primitives + silk_count_bits(changes) > SILK_LANES;
      last += is_full;
      primitives &= (size_t)is_full - 1;
      changes |= is_full;
      vi_store(&leaders[last][primitives], 0, vi_members(changes) + (int32_t)lane);
      vi_store(&out->indices[lane], 0,
               vi_ranks(changes >> 1) + (int32_t)(primitives + (changes & 1) - 1));
      primitives += silk_count_bits(changes);
      ends[last] = lane + SILK_LANES;
   }

   out->counts[PERMUTE] = out->counts[GATHER] = 0;
   for (unsigned i = 0, first = 0; first < end; first = ends[i++]) {
      if (ends[i] == first + SILK_LANES) {
         out->of[GATHER][out->counts[GATHER]++] =
            (struct stretch){first, ends[i], &batch->setup[first]};
         continue;
      }
      silk_keep_in_memory(leaders);
      silk_unrolled (k, SILK_LANES)
         out->setups[i][k] = batch->setup[leaders[i][k]];
      out->of[PERMUTE][out->counts[PERMUTE]++] = (struct stretch){first, ends[i], out->setups[i]};
   }
}

/* Blocks come last in a batch, and each has one primitive. */
SILK_INLINE void
find_stretches(const struct silk_batch *batch, struct stretches *out)
{
   unsigned mixed_end = 0;
   for (unsigned end = SILK_LANES; end <= batch->lanes; end += SILK_LANES)
      mixed_end = batch->setup[end - 1] != batch->setup[end - SILK_LANES] ? end : mixed_end;
   find_mixed_stretches(batch, mixed_end, out);
   find_uniform_stretches(batch, mixed_end, out);
}
