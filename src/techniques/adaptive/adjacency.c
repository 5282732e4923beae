/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/adaptive/adjacency.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

#define NONE UINT32_MAX

/* A search gives up here and leaves the edge open, which costs only samples. */
#define MAX_STEPS 64

static uint32_t *
create_table(uint32_t least, uint32_t *mask)
{
   for (*mask = 15; *mask < least;)
      *mask = 2 * *mask + 1;
   uint32_t *table = silk_malloc(((size_t)*mask + 1) * sizeof(*table));
   return table ? memset(table, 0xff, ((size_t)*mask + 1) * sizeof(*table)) : NULL;
}

static uint32_t
end_of(const uint32_t *corners, uint32_t edge)
{
   return corners[edge % 3 == 2 ? edge - 2 : edge + 1];
}

/* Until an edge has its partner, its place in `links` chains it to the others of its bucket. */
static void
pair_or_chain(const uint32_t *corners, uint32_t edge, uint32_t *bucket, uint32_t *links)
{
   const uint32_t from = corners[edge], to = end_of(corners, edge);
   uint32_t *link = bucket;
   for (unsigned steps = 0; *link != NONE && steps < MAX_STEPS; link = &links[*link], steps++) {
      const uint32_t other = *link;
      if (corners[other] == to && end_of(corners, other) == from) {
         *link = links[other];
         links[other] = edge / 3;
         links[edge] = other / 3;
         return;
      }
   }
   links[edge] = *bucket;
   *bucket = edge;
}

bool
silk_find_neighbors(const uint32_t *corners, uint32_t triangles, uint32_t (*neighbors)[3])
{
   uint32_t mask, *links = (uint32_t *)neighbors, *buckets = create_table(triangles, &mask);
   if (!buckets)
      return false;

   /* The sum of its ends keeps nearby edges in nearby buckets, and spreads those of a fan. */
   for (uint32_t edge = 0; edge < 3 * triangles; edge++) {
      const uint32_t *v = corners + (edge - edge % 3);
      if (v[0] == v[1] || v[1] == v[2] || v[2] == v[0])
         links[edge] = triangles;
      else
         pair_or_chain(corners, edge, &buckets[(corners[edge] + end_of(corners, edge)) & mask],
                       links);
   }

   for (uint32_t i = 0; i <= mask; i++) {
      for (uint32_t edge = buckets[i], next; edge != NONE; edge = next) {
         next = links[edge];
         links[edge] = triangles;
      }
   }
   free(buckets);
   return true;
}

bool
silk_weld_vertices(const uint64_t *hashes, uint32_t count, uint32_t *numbers)
{
   uint32_t mask, *table = create_table(count + count / 2, &mask);
   if (!table)
      return false;

   for (uint32_t i = 0; i < count; i++) {
      uint32_t at = hashes[i] & mask;
      while (table[at] != NONE && hashes[table[at]] != hashes[i])
         at = (at + 1) & mask;
      numbers[i] = table[at] = table[at] == NONE ? i : table[at];
   }
   free(table);
   return true;
}
