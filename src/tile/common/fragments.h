/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: fragments as vectors. */
#pragma once

#include "base/gather.h"
#include "tile/common/fragment.h"
#include "tile/common/rate_map.h"

/* In each lane, `keys` is a fragment's setup and pixel, and `masks` its mask and cover. */
struct silk_fragments {
   vi keys, masks;
};

SILK_INLINE struct silk_fragments
silk_load_fragments(const struct silk_fragment *from)
{
   vi halves[2];
   vi_load_pairs(from, halves);
   return (struct silk_fragments){halves[0], halves[1]};
}

/* Stores those of `lanes` that have a mask, and returns their end. It spoils a vector's worth. */
SILK_INLINE struct silk_fragment *
silk_append_fragments(struct silk_fragment *out, struct silk_fragments f, unsigned lanes)
{
   const unsigned kept = vi_less((vi){0}, f.masks & 0xffff, 0) & lanes;
   const vi members = vi_members(kept);
   vi_store_pairs(out, vi_permute(f.keys, members), vi_permute(f.masks, members));
   return out + silk_count_bits(kept);
}

/* SILK_PIXEL_INDEX() of x + 65536 * y. */
SILK_INLINE vi
silk_pixel_numbers(vi xy)
{
   return vi_dot_pairs((xy & 0x30003) + (xy & 0x20002), vi_splat(0x20001)) +
          vi_dot_pairs(xy & 0x1c001c, vi_splat(0x200004));
}

/* Negative for the pixels that are in the map. */
SILK_INLINE vi
silk_look_up_rates(const struct silk_rate_map *map, vi x, vi y)
{
   const int32_t *rows = (const int32_t *)map->rows;
   const vi row = vi_select(y > 15, vi_look_up(rows + 16, y & 15), vi_look_up(rows, y & 15));
   return (vi)((vu)row << (vu)(31 - x));
}
