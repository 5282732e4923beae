/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "geometry/worker.h"

#include "config/settings.h"

/* In a box of no more tiles than this, an outline costs more than it saves. */
#define WHOLE_BOX_TILES 4

void
silk_geometry_worker_finish(struct silk_geometry_worker *g)
{
   silk_array_free(&g->unsorted);
   silk_array_free(&g->slots);
   silk_array_free(&g->ids);
   silk_array_free(&g->corners);
   silk_array_free(&g->controls);
   silk_arena_free(&g->shader_scratch.arena);
}

void
silk_bins_begin(struct silk_geometry_worker *g, struct silk_job *job)
{
   g->job = job;
   g->unsorted.size_B = 0;
   job->rows = job->columns = silk_debug(SILK_DEBUG_NO_CULL) ? UINT64_MAX : 0;
   job->vertices.size_B = job->job_draws.size_B = job->bin_prims.size_B = 0;
   job->large.size_B = job->listed.size_B = job->bins.starts.size_B = job->bins.count = 0;

   struct silk_stage_results *stages = &job->stages;
   memset(stages, 0, offsetof(struct silk_stage_results, captured));
   for (unsigned i = 0; i < PIPE_MAX_SO_BUFFERS; i++)
      stages->captured[i].size_B = 0;
}

void
silk_bins_next_job_draw(struct silk_geometry_worker *g)
{
   const size_t count = silk_array_count(&g->job->job_draws, struct silk_job_draw);
   struct silk_job_draw *job_draw =
      count < 1u << 23 ? silk_array_append(&g->job->job_draws, sizeof(*job_draw)) : NULL;
   if (!job_draw) {
      g->failed = true;
      return;
   }
   *job_draw = (struct silk_job_draw){g->fragment, g->depths};
   g->job_draw = count;
}

void
silk_bins_continue_job_draw(struct silk_geometry_worker *g)
{
   struct silk_job_draw *job_draw = (struct silk_job_draw *)g->job->job_draws.data + g->job_draw;
   job_draw->depths = silk_depth_range_join(job_draw->depths, g->depths);
}

/* For `first` up to and including `last`. */
static uint64_t
bits_modulo_64(unsigned first, unsigned last)
{
   const uint64_t bits = UINT64_MAX >> (63 - SILK_MIN(last - first, 63));
   return bits << first % 64 | bits >> -first % 64;
}

static void
add_large(struct silk_geometry_worker *g, struct silk_large_prim prim)
{
   struct silk_large_prim *large = silk_array_append(&g->job->large, sizeof(*large));
   if (large)
      *large = prim;
   g->failed |= !large;
   g->job->rows |= bits_modulo_64(prim.outline.y0, prim.outline.y1);
   g->job->columns |= bits_modulo_64(prim.outline.x0, prim.outline.x1);

   /* A large primitive is the last of its job draw. */
   silk_bins_next_job_draw(g);
}

static void
add_by_outline(struct silk_geometry_worker *g, struct silk_bin_prim entry,
               struct silk_outline outline, unsigned layer)
{
   const struct silk_vertex *corners[3];
   for (unsigned k = 0; k < 3; k++)
      corners[k] = (const struct silk_vertex *)((float *)g->job->vertices.data + entry.vertex[k]);
   silk_trace_outline(&outline, corners, entry.parallelogram);

   struct silk_unsorted_prim *first =
      silk_array_reserve(&g->unsorted, SILK_LARGE_PRIM_TILES * sizeof(*first));
   g->failed |= !first;
   int count = 0;
   for (unsigned y = outline.y0; first && y <= outline.y1; y++) {
      const struct silk_span span = silk_outline_span(&outline, y);
      if (count + span.last - span.first >= SILK_LARGE_PRIM_TILES) {
         add_large(g, (struct silk_large_prim){entry, outline, layer});
         return;
      }
      for (int x = span.first; x <= span.last; x++)
         first[count++] =
            (struct silk_unsorted_prim){entry, (layer * g->grid.tiles_y + y) * g->grid.tiles_x + x};
   }
   g->unsorted.size_B += count * sizeof(*first);
}

void
silk_bins_add(struct silk_geometry_worker *g, struct silk_bin_prim entry, struct silk_rect pixels,
              unsigned layer)
{
   const unsigned x0 = pixels.x0 >> SILK_TILE_BITS, x1 = (pixels.x1 - 1) >> SILK_TILE_BITS;
   const unsigned y0 = pixels.y0 >> SILK_TILE_BITS, y1 = (pixels.y1 - 1) >> SILK_TILE_BITS;
   const unsigned tiles = (x1 - x0 + 1) * (y1 - y0 + 1);
   entry.job_draw = g->job_draw;

   /* Whoever asks for facing takes statistics of a tile's list, so that must be the plain one. */
   if (tiles > WHOLE_BOX_TILES && g->state->traces_outlines && !g->range->draw->facing) {
      add_by_outline(g, entry, silk_box_outline(x0, y0, x1, y1), layer);
      return;
   }
   if (tiles > SILK_LARGE_PRIM_TILES) {
      add_large(g, (struct silk_large_prim){entry, silk_box_outline(x0, y0, x1, y1), layer});
      return;
   }

   struct silk_unsorted_prim *out = silk_array_append(&g->unsorted, tiles * sizeof(*out));
   g->failed |= !out;
   for (unsigned y = y0; out && y <= y1; y++) {
      for (unsigned x = x0; x <= x1; x++)
         *out++ =
            (struct silk_unsorted_prim){entry, (layer * g->grid.tiles_y + y) * g->grid.tiles_x + x};
   }
}

static void
note_bins(struct silk_job *job, struct silk_grid grid)
{
   const uint32_t *start = job->bins.starts.data;
   for (uint32_t bin = job->bins.first, end = bin + job->bins.count, count; bin < end;
        bin += count, start += count) {
      const uint32_t x = bin % grid.tiles_x;
      count = SILK_MIN(grid.tiles_x - x, end - bin);
      if (start[0] == start[count])
         continue;
      uint32_t first = 0, last = count - 1;
      while (start[first + 1] == start[0])
         first++;
      while (start[last] == start[count])
         last--;
      job->rows |= (uint64_t)1 << bin / grid.tiles_x % grid.tiles_y % 64;
      job->columns |= bits_modulo_64(x + first, x + last);
   }
}

/* Each bin stays in the order of submission. */
void
silk_bins_sort(struct silk_geometry_worker *g)
{
   struct silk_job *job = g->job;
   const struct silk_unsorted_prim *unsorted = g->unsorted.data;
   const size_t count = silk_array_count(&g->unsorted, *unsorted);
   g->counters.value[SILK_COUNT_BINNED] +=
      count + silk_array_count(&job->large, struct silk_large_prim);
   if (!count)
      return;

   struct silk_bin_prim *bin_prims = silk_array_append(&job->bin_prims, count * sizeof(*bin_prims));
   silk_prefetch(bin_prims, bin_prims ? count * sizeof(*bin_prims) : 0, true);
   uint32_t *cursors =
      bin_prims ? silk_count_bins(&job->bins, &unsorted->bin, sizeof(*unsorted), count) : NULL;
   g->failed |= !cursors;
   const uint32_t first = job->bins.first;
   for (size_t i = 0; cursors && i < count; i++)
      bin_prims[cursors[unsorted[i].bin - first]++] = unsorted[i].entry;
   note_bins(job, g->grid);
}
