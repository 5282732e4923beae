/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The indices of a bounded entry, after Beaudoin and Poulin, as a set of samples for each slot.
 *
 * Samples form a tree that doubles at each tier: a sample's parent is its number without the top
 * bit. One that is in no slot is invalid, and reads as its parent.
 */
#pragma once

#include "base/bits.h"
#include "surface/tile.h"

struct silk_table {
   uint32_t slots[SILK_MAX_SAMPLES]; /* disjoint; some of the first `count` may be empty */
   uint16_t count, invalid;
};

static inline unsigned
silk_sample_parent(unsigned sample)
{
   return sample & ~(0x80000000u >> __builtin_clz(sample));
}

/* Decompression, section 3.3: adds the invalid samples that read as one of `set`. */
static inline unsigned
silk_table_inherit(unsigned set, unsigned invalid)
{
   for (unsigned first = 1; first < SILK_MAX_SAMPLES; first *= 2)
      set |= (set & ((1u << first) - 1)) << first & invalid;
   return set;
}

/* The same for the values of a one-word tile. */
static inline void
silk_tile_inherit(struct silk_tile *tile, unsigned pixel, unsigned invalid)
{
   uint32_t *values = tile->sample[0][pixel];
   silk_foreach_bit (s, silk_tile_is_expanded(tile, pixel) ? invalid : 0)
      values[s] = values[silk_sample_parent(s)];
}

/* Compression, section 3.3: keeps the first `limit` slots that a breadth-first walk meets. A lost
 * sample takes its child and its parent's next child with it, so the rate drops for a whole part of
 * the pixel. */
static inline void
silk_table_compress(struct silk_table *table, unsigned limit, unsigned samples)
{
   if (!table->invalid && table->count <= limit)
      return;

   unsigned invalid = table->invalid, kept = 0, count = 0;
   for (unsigned first = 0, end = 1; first < samples; first = end, end *= 2) {
      const unsigned tier = (1u << end) - (1u << first);
      for (unsigned rest; count < limit && (rest = tier & ~invalid & ~kept); count++) {
         unsigned found = count;
         while (!(table->slots[found] & rest & -rest))
            found++;
         const uint32_t slot = table->slots[found];
         table->slots[found] = table->slots[count];
         table->slots[count] = slot;
         kept |= slot;
      }
      const unsigned lost = tier & (invalid | ~kept);
      invalid |= lost | lost << first | lost << end;
   }

   table->count = count;
   table->invalid = invalid & ((1u << samples) - 1);
   for (unsigned k = 0; k < count; k++)
      table->slots[k] &= ~invalid;
}
