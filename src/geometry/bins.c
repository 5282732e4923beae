/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "geometry/worker.h"
#include "samples/tile.h"

size_t
silk_job_size(const struct silk_job *job)
{
   return job->vertices.size_B + job->entries.size_B + job->wide.size_B + job->listed.size_B +
          job->bins.starts.size_B;
}

void
silk_job_free(struct silk_job *job)
{
   silk_array_free(&job->vertices);
   silk_array_free(&job->epochs);
   silk_array_free(&job->entries);
   silk_array_free(&job->wide);
   silk_array_free(&job->listed);
   silk_array_free(&job->bins.starts);
}

void
silk_geometry_worker_finish(struct silk_geometry_worker *g)
{
   silk_array_free(&g->unsorted);
   silk_array_free(&g->slots);
   silk_array_free(&g->ids);
   silk_array_free(&g->corners);
   silk_array_free(&g->controls);
}

void
silk_bins_begin(struct silk_geometry_worker *g, struct silk_job *job)
{
   g->job = job;
   g->unsorted.size_B = 0;
   job->vertices.size_B = job->epochs.size_B = job->entries.size_B = 0;
   job->wide.size_B = job->listed.size_B = job->bins.starts.size_B = job->bins.count = 0;
}

void
silk_bins_next_epoch(struct silk_geometry_worker *g)
{
   const size_t count = silk_array_count(&g->job->epochs, struct silk_epoch);
   struct silk_epoch *epoch =
      count < 1u << 23 ? silk_array_append(&g->job->epochs, sizeof(*epoch)) : NULL;
   if (!epoch) {
      g->failed = true;
      return;
   }
   *epoch = (struct silk_epoch){g->fragment, g->depths};
   g->epoch = count;
}

void
silk_bins_continue_epoch(struct silk_geometry_worker *g)
{
   struct silk_epoch *epoch = (struct silk_epoch *)g->job->epochs.data + g->epoch;
   epoch->depths = silk_depth_range_join(epoch->depths, g->depths);
}

void
silk_bins_add(struct silk_geometry_worker *g, struct silk_entry entry, struct silk_rect pixels,
              unsigned layer)
{
   const unsigned x0 = pixels.x0 >> SILK_TILE_BITS, x1 = (pixels.x1 - 1) >> SILK_TILE_BITS;
   const unsigned y0 = pixels.y0 >> SILK_TILE_BITS, y1 = (pixels.y1 - 1) >> SILK_TILE_BITS;
   const unsigned tiles = (x1 - x0 + 1) * (y1 - y0 + 1);
   entry.epoch = g->epoch;

   /* A wide entry is the last of its epoch. */
   if (tiles > SILK_WIDE_TILES) {
      struct silk_wide_entry *wide = silk_array_append(&g->job->wide, sizeof(*wide));
      if (wide)
         *wide = (struct silk_wide_entry){entry, x0, y0, x1, y1, layer};
      g->failed |= !wide;
      silk_bins_next_epoch(g);
      return;
   }

   struct silk_unsorted_entry *out = silk_array_append(&g->unsorted, tiles * sizeof(*out));
   g->failed |= !out;
   for (unsigned y = y0; out && y <= y1; y++) {
      for (unsigned x = x0; x <= x1; x++)
         *out++ = (struct silk_unsorted_entry){entry,
                                               (layer * g->grid.tiles_y + y) * g->grid.tiles_x + x};
   }
}

uint32_t *
silk_count_bins(struct silk_bin_index *index, const uint32_t *bins, size_t stride_B, size_t count)
{
   const size_t step = stride_B / sizeof(*bins);
   uint32_t first = UINT32_MAX, last = 0;
   for (size_t i = 0; i < count; i++) {
      first = SILK_MIN(first, bins[i * step]);
      last = SILK_MAX(last, bins[i * step]);
   }

   const size_t length = (size_t)last - first + 3;
   index->starts.size_B = index->count = 0;
   uint32_t *starts = silk_array_append(&index->starts, length * sizeof(*starts));
   if (!starts)
      return NULL;

   /* Each bin's cursor is one place ahead, so that it ends as the start of the next bin. */
   memset(starts, 0, length * sizeof(*starts));
   for (size_t i = 0; i < count; i++)
      starts[bins[i * step] - first + 2]++;
   for (size_t i = 2; i < length; i++)
      starts[i] += starts[i - 1];
   index->first = first;
   index->count = last - first + 1;
   return starts + 1;
}

/* Each bin stays in the order of submission. */
void
silk_bins_sort(struct silk_geometry_worker *g)
{
   struct silk_job *job = g->job;
   const struct silk_unsorted_entry *unsorted = g->unsorted.data;
   const size_t count = silk_array_count(&g->unsorted, *unsorted);
   g->counters.value[SILK_COUNT_BINNED] +=
      count + silk_array_count(&job->wide, struct silk_wide_entry);
   if (!count)
      return;

   struct silk_entry *entries = silk_array_append(&job->entries, count * sizeof(*entries));
   uint32_t *cursors =
      entries ? silk_count_bins(&job->bins, &unsorted->bin, sizeof(*unsorted), count) : NULL;
   g->failed |= !cursors;
   const uint32_t first = job->bins.first;
   for (size_t i = 0; cursors && i < count; i++)
      entries[cursors[unsorted[i].bin - first]++] = unsorted[i].entry;
}
