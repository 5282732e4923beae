/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: walks one tile's primitives in the order of submission. */
#include "tile/worker.h"

static void
end_draw(struct silk_tile_worker *w)
{
   if (!w->draw)
      return;
   silk_test_fragments(w);
   silk_commit_samples_passed(w, w->draw);

   /* Late tests write depth as they shade, and the next draw's early tests must see it. */
   if (w->draw->state->order.late || w->run_count == SILK_LIST_RUNS || !w->late_shading)
      silk_shade_list(w);
}

static void
begin_draw(struct silk_tile_worker *w, const struct silk_fragment_draw *draw)
{
   end_draw(w);
   if (w->target->bounded && !w->draw)
      silk_tables_open(w);
   else if (w->has_tables && !(draw->state->attachments_written & 1))
      silk_shade_list(w); /* it will compare colours, to join slots */
   w->draw = draw;
   w->pattern = silk_pattern_group(draw->state->pattern, w->place.group);
   silk_attachments_open(w, draw->state->attachments_used);
   w->dirty |= draw->state->attachments_written;

   if (w->run_count && w->runs[w->run_count - 1].first == w->fragment_count)
      w->run_count--;
   w->runs[w->run_count++] = (struct silk_run){draw, w->fragment_count};
}

/* Draws entries up to the end of `last_epoch`, and returns the first one left. */
static const struct silk_entry *
draw_entries(struct silk_tile_worker *w, const struct silk_job *job, const struct silk_entry *next,
             const struct silk_entry *end, uint32_t last_epoch)
{
   const struct silk_fragment_draw *const *draws = job->draws.data;
   while (next != end && next->epoch <= last_epoch) {
      const struct silk_entry *first = next;
      if (end[-1].epoch == first->epoch)
         next = end;
      while (next != end && next->epoch == first->epoch)
         next++;
      if (draws[first->epoch] != w->draw)
         begin_draw(w, draws[first->epoch]);
      silk_rasterize(w, job->vertices.data, first, next - first);
   }
   return next;
}

static void
draw_job(struct silk_tile_worker *w, const struct silk_job *job, uint32_t bin)
{
   const struct silk_entry *next = NULL, *end = NULL;
   if (bin - job->first_bin < job->bin_count) {
      const uint32_t *start = (const uint32_t *)job->starts.data + (bin - job->first_bin);
      next = (const struct silk_entry *)job->entries.data + start[0];
      end = (const struct silk_entry *)job->entries.data + start[1];
   }

   const unsigned x = w->place.x >> SILK_TILE_BITS, y = w->place.y >> SILK_TILE_BITS;
   silk_array_foreach (&job->wide, const struct silk_wide_entry, wide) {
      if (x < wide->x0 || x > wide->x1 || y < wide->y0 || y > wide->y1 ||
          wide->layer != w->place.layer)
         continue;
      next = draw_entries(w, job, next, end, wide->entry.epoch);
      draw_entries(w, job, &wide->entry, &wide->entry + 1, UINT32_MAX);
   }
   draw_entries(w, job, next, end, UINT32_MAX);
}

void
SILK_KERNEL(silk_tile_run)(struct silk_tile_worker *w, const struct silk_job *jobs,
                           size_t job_count, uint32_t bin)
{
   const struct silk_grid grid = w->target->grid;
   const uint32_t row = bin / grid.tiles_x;
   w->place = (struct silk_place){
      .x = (int)(bin % grid.tiles_x * SILK_TILE_SIZE),
      .y = (int)(row % grid.tiles_y * SILK_TILE_SIZE),
      .layer = row / grid.tiles_y,
   };
   w->all_samples = (1u << w->target->pattern->count) - 1;

   for (; w->place.group < w->target->pattern->groups; w->place.group++) {
      w->stored_pattern = silk_pattern_group(w->target->pattern, w->place.group);
      for (size_t i = 0; i < job_count; i++)
         draw_job(w, &jobs[i], bin);
      if (w->draw) {
         end_draw(w);
         silk_shade_list(w);
         w->draw = NULL;
         w->run_count = 0;
         w->counters.value[SILK_COUNT_TILES]++;
      }
      silk_attachments_close(w);
   }
}
