/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: takes one tile through its draws. */

#include "tile/steps.h"

static void
end_draw(struct silk_tile_worker *w)
{
   silk_test_fragments(w);
   silk_commit_samples_passed(w, w->draw);

   /* Late tests write depth as they shade, and the next draw's early tests must see it. */
   if (w->draw->state->order.late || w->run_count == SILK_LIST_RUNS || !w->late_shading)
      silk_shade_list(w);
}

void
silk_begin_draw(struct silk_tile_worker *w, const struct silk_fragment_draw *draw)
{
   const struct silk_fragment_state *state = draw->state;
   if (w->target->bounded && !w->draw)
      silk_tables_open(w);
   else if (w->has_tables && !(state->attachments_written & 1))
      silk_shade_list(w); /* it will compare colours, to join slots */

   w->draw = draw;
   w->pattern = silk_pattern_of_pass(state->pattern, w->coord.sample_pass);
   w->sparse = false;
   silk_attachments_open(w, state->attachments_used);
   w->dirty |= state->attachments_written;
   w->far.is_known &= !state->hiz_invalidate;
   w->near.is_known &= !(state->attachments_written >> SILK_DEPTH & 1);

   if (w->run_count && w->runs[w->run_count - 1].first == w->fragment_count)
      w->run_count--;
   w->runs[w->run_count++] = (struct silk_draw_fragments){draw, w->fragment_count, false};
}

/* Decides where a mesh gets samples. A coarse pass gives it none, but notes where it would. */
static void
choose_importance(struct silk_tile_worker *w, const struct silk_tile_draw *tile_draws, size_t count)
{
   const bool first_time = w->pass != SILK_PASS_REFINE && w->coord.sample_pass == 0;
   const uint64_t start_us = silk_start_step(w);
   w->sparse = silk_map_silhouettes(&w->importance, tile_draws, count, w->coord);
   silk_importance_add(&w->ever_important, &w->importance);
   w->counters.value[SILK_COUNT_CROWDED_TILES] += first_time && !w->sparse;
   silk_end_step(w, SILK_COUNT_SILHOUETTE_US, start_us);

   if (w->pass == SILK_PASS_COARSE) {
      w->pattern = silk_pattern_default(1);
      w->sparse = false;
   }
   w->runs[w->run_count - 1].merges = w->merges && w->sparse && w->importance.blocks &&
                                      !w->importance.skips_merge && w->draw->state->order.hides;
}

static void
draw_tile_draws(struct silk_tile_worker *w, const struct silk_tile_draw *tile_draw,
                const struct silk_tile_draw *end)
{
   while (tile_draw != end) {
      const struct silk_tile_draw *next = silk_end_of_draw(tile_draw, end);
      silk_begin_draw(w, tile_draw->draw);
      if (tile_draw->draw->mesh)
         choose_importance(w, tile_draw, next - tile_draw);
      for (; tile_draw != next; tile_draw++)
         silk_rasterize(w, tile_draw, tile_draw + 1 != end ? tile_draw + 1 : NULL);
      end_draw(w);
   }
   silk_shade_list(w);
}

static void
end_tile(struct silk_tile_worker *w)
{
   w->draw = NULL;
   w->layers.are_begun = false;
   w->run_count = 0;
   w->far.is_known = w->near.is_known = false;
   w->depth_work = 0;
   w->counters.value[SILK_COUNT_TILES]++;
}

static void
note_importance(struct silk_tile_worker *w)
{
   if (w->pass != SILK_PASS_REFINE)
      w->counters.value[SILK_COUNT_IMPORTANT_PIXELS] += silk_importance_count(&w->ever_important);
   if (w->pass == SILK_PASS_COARSE)
      w->priority =
         1 + (w->open & 1 ? silk_importance_contrast(&w->ever_important, &w->tiles[0]) : 0);
}

void
SILK_KERNEL(silk_tile_run)(struct silk_tile_worker *w, const struct silk_job *jobs,
                           size_t job_count, uint32_t bin)
{
   const struct silk_grid grid = w->target->grid;
   const uint32_t row = bin / grid.tiles_x;
   w->coord = (struct silk_tile_coord){
      .x = (int)(bin % grid.tiles_x * SILK_TILE_SIZE),
      .y = (int)(row % grid.tiles_y * SILK_TILE_SIZE),
      .layer = row / grid.tiles_y,
   };
   w->all_samples = (1u << w->target->pattern->count) - 1;
   w->priority = 0;

   w->failed |= !silk_collect_tile_draws(&w->tile_draws, jobs, job_count, bin, w->coord);
   struct silk_tile_draw *tile_draws = w->tile_draws.data;
   const size_t count = silk_array_count(&w->tile_draws, *tile_draws);
   silk_attachments_prefetch(w, count != 0);
   if (w->occludes && !w->target->bounded)
      silk_order_near_first(tile_draws, count);

   for (; w->coord.sample_pass < w->target->pattern->sample_passes; w->coord.sample_pass++) {
      w->stored_pattern = silk_pattern_of_pass(w->target->pattern, w->coord.sample_pass);
      if (w->pass == SILK_PASS_REFINE)
         silk_attachments_undo(w);
      if (count)
         draw_tile_draws(w, tile_draws, tile_draws + count);
      else if (w->chunk_count)
         silk_write_relocated_chunks(w, bin);
      if (w->draw)
         end_tile(w);
      if (w->ever_important.blocks) {
         if (w->coord.sample_pass == 0)
            note_importance(w);
         silk_importance_fill(&w->ever_important, false);
      }
      const uint64_t start_us = silk_start_step(w);
      silk_recompress_colors(w);
      silk_attachments_close(w);
      silk_end_step(w, SILK_COUNT_STORE_US, start_us);
   }
}
