/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tile/spans.h"

#include "tile/state.h"

/* The most spans that a draw moves past, or has itself. It keeps sorting linear. */
#define MAX_MOVE 48

/* Of a span, what is fetched before the CPU would see a stream in it. */
#define HEAD_B 512

struct collector {
   struct silk_array *spans;
   const struct silk_job *job;
   bool failed;
};

/* Takes entries up to the end of `last_epoch`, and returns the first one left. */
static const struct silk_entry *
take_entries(struct collector *c, const struct silk_entry *next, const struct silk_entry *end,
             uint32_t last_epoch)
{
   while (next != end && next->epoch <= last_epoch) {
      const struct silk_entry *first = next;
      if (end[-1].epoch == first->epoch)
         next = end;
      while (next != end && next->epoch == first->epoch)
         next++;

      const struct silk_epoch *epoch =
         (const struct silk_epoch *)c->job->epochs.data + first->epoch;
      struct silk_span *span = silk_array_append(c->spans, sizeof(*span));
      if (span)
         *span = (struct silk_span){epoch->draw, c->job->vertices.data, first, next - first,
                                    epoch->depths};
      c->failed |= !span;
      for (size_t at_B = 0; at_B < SILK_MIN((size_t)(next - first) * sizeof(*first), HEAD_B);
           at_B += 64)
         __builtin_prefetch((const char *)first + at_B, 0, 2);
   }
   return next;
}

static void
take_job(struct collector *c, uint32_t bin, struct silk_place place)
{
   const struct silk_job *job = c->job;
   const struct silk_bin_range range = silk_bin_range(&job->bins, bin);
   const struct silk_entry *next =
      range.end ? (const struct silk_entry *)job->entries.data + range.first : NULL;
   const struct silk_entry *end =
      range.end ? (const struct silk_entry *)job->entries.data + range.end : NULL;

   const unsigned x = place.x >> SILK_TILE_BITS, y = place.y >> SILK_TILE_BITS;
   silk_array_foreach (&job->wide, const struct silk_wide_entry, wide) {
      if (x < wide->x0 || x > wide->x1 || y < wide->y0 || y > wide->y1 ||
          wide->layer != place.layer)
         continue;
      next = take_entries(c, next, end, wide->entry.epoch);
      take_entries(c, &wide->entry, &wide->entry + 1, UINT32_MAX);
   }
   take_entries(c, next, end, UINT32_MAX);
}

bool
silk_collect_spans(struct silk_array *spans, const struct silk_job *jobs, size_t job_count,
                   uint32_t bin, struct silk_place place)
{
   struct collector c = {.spans = spans};
   spans->size_B = 0;
   for (c.job = jobs; c.job < jobs + job_count; c.job++)
      take_job(&c, bin, place);
   return !c.failed;
}

void
silk_order_near_first(struct silk_span *spans, size_t count)
{
   for (size_t first = 0, length; first < count; first += length) {
      length = silk_end_of_draw(spans + first, spans + count) - (spans + first);
      struct silk_depth_range depths = spans[first].depths;
      for (size_t i = first; i < first + length; i++)
         depths = silk_depth_range_join(depths, spans[i].depths);
      for (size_t i = first; i < first + length; i++)
         spans[i].depths = depths;
      if (!spans[first].draw->state->commutes || length > MAX_MOVE)
         continue;

      /* It stops only between draws, since a mesh's spans must stay together. */
      size_t to = first;
      for (size_t i = first; i > 0 && first - i < MAX_MOVE; i--) {
         if (!spans[i - 1].draw->state->commutes || !(depths.far < spans[i - 1].depths.near))
            break;
         if (i == 1 || spans[i - 2].draw != spans[i - 1].draw)
            to = i - 1;
      }
      if (to == first)
         continue;
      struct silk_span moved[MAX_MOVE];
      memcpy(moved, spans + first, length * sizeof(*spans));
      memmove(spans + to + length, spans + to, (first - to) * sizeof(*spans));
      memcpy(spans + to, moved, length * sizeof(*spans));
   }
}
