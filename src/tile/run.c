/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: takes one tile through its draws.
 *
 * raster/ turns primitives into a list of fragments, and zs/ tests them. The list is shaded only
 * when it is full or the tile is done: shade/ drops what later fragments hide and packs the rest
 * into batches, and output/ writes those. */
#include "tile/run.h"

#include "tile/common/conditions.h"
#include "tile/common/near_first.h"
#include "tile/output/attachments.h"
#include "tile/output/recompress.h"
#include "tile/raster/raster.h"
#include "tile/shade/list.h"
#include "tile/sides.h"
#include "tile/speculation.h"
#include "tile/zs/tests.h"

static void
shade_list(struct silk_tile_worker *worker)
{
   silk_shade_list(&worker->ctx, &worker->buffers, &worker->list, &worker->batch, false);
}

void
silk_begin_draw(struct silk_tile_worker *worker, const struct silk_fragment_draw *recorded)
{
   const struct silk_tile_ctx *ctx = &worker->ctx;
   const struct silk_fragment_state *state = recorded->state;
   const struct silk_layout_hooks *layout = ctx->target->layout;
   worker->draw = (struct silk_active_draw){
      .recorded = recorded,
      .state = state,
      .pattern = silk_pattern_of_pass(state->raster.pattern, ctx->coord.sample_pass),
      .scanner = state->kernels.scanner,
      .early = silk_find_test_kernels(state->kernels.early),
      .late = silk_find_test_kernels(state->kernels.late),
      .shades_soon = ctx->occludes && !layout && state->zs.early.depth &&
                     state->zs.late.writes_depth && !state->output.writer.write &&
                     !state->shading.per_sample && !recorded->detours,
   };
   const bool writes_depth = state->attachments_written >> SILK_DEPTH & 1;
   worker->draw.keeps_bounds =
      ctx->all_samples > 1 &&
      (!writes_depth || (worker->draw.shades_soon && state->kernels.late == SILK_TEST_DEPTH));
   if (layout && !worker->buffers.has_layout)
      layout->open(ctx, &worker->buffers);
   if (layout)
      layout->choose_tests(ctx, &worker->draw);
   worker->buffers.has_layout = layout;
   if (worker->draw.tests_read_colors && worker->list.run_count)
      shade_list(worker);

   silk_attachments_open(&worker->ctx, &worker->buffers, state->attachments_used);
   worker->buffers.dirty |= state->attachments_written;
   worker->hiz.known &= ~state->zs.written;
   if (writes_depth)
      worker->hiz.tight = 0;
   if (writes_depth && !worker->draw.keeps_bounds)
      memset(worker->buffers.depth_bounds.known, 0, sizeof(worker->buffers.depth_bounds.known));
}

static void
end_draw(struct silk_tile_worker *worker)
{
   silk_test_fragments(&worker->ctx, &worker->draw, &worker->buffers, &worker->list);
   silk_commit_samples_passed(&worker->ctx, &worker->draw);

   /* Late tests write depth as they shade, and the next draw's early tests must see it. */
   if (worker->draw.state->zs.order.late || worker->list.run_count == SILK_LIST_RUNS ||
       !worker->ctx.late_shading)
      shade_list(worker);
}

/* `next` is only fetched into the cache, and may be NULL. */
static void
draw_in_order(struct silk_tile_worker *worker, const struct silk_tile_draw *tile_draw,
              const struct silk_tile_draw *next)
{
   uint32_t done = 0;
   while ((done = silk_rasterize(&worker->ctx, &worker->draw, &worker->buffers, &worker->hiz,
                                 &worker->list, tile_draw, done, next)) < tile_draw->count)
      shade_list(worker);
}

static void
draw_some_near_first(struct silk_tile_worker *worker, const struct silk_tile_prim *prims,
                     unsigned count)
{
   struct silk_tile_prim ordered[SILK_ORDERED_PRIMS];
   struct silk_bin_prim entries[SILK_ORDERED_PRIMS];
   silk_order_prims(prims, count, worker->draw.state->zs.winning, worker->ctx.target->depth_format,
                    ordered);
   for (unsigned first = 0, end = 0; first < count; first = end) {
      for (; end < count && ordered[end].vertices == ordered[first].vertices; end++)
         entries[end] = *ordered[end].entry;
      draw_in_order(worker,
                    &(struct silk_tile_draw){worker->draw.recorded, ordered[first].vertices,
                                             &entries[first], .count = end - first},
                    NULL);
   }
}

/* Scattered instances come from many jobs, so a tile draw alone would have little to order. */
static void
draw_near_first(struct silk_tile_worker *worker, const struct silk_tile_draw *first,
                const struct silk_tile_draw *end)
{
   struct silk_tile_prim prims[SILK_ORDERED_PRIMS];
   unsigned count = 0;
   for (const struct silk_tile_draw *tile_draw = first; tile_draw != end; tile_draw++) {
      for (uint32_t i = 0; i < tile_draw->count; i++) {
         if (count == SILK_ORDERED_PRIMS) {
            draw_some_near_first(worker, prims, count);
            count = 0;
         }
         prims[count++] = (struct silk_tile_prim){&tile_draw->bin_prims[i], tile_draw->vertices};
         __builtin_prefetch(tile_draw->vertices + tile_draw->bin_prims[i].vertex[1]);
      }
   }
   draw_some_near_first(worker, prims, count);
}

/* The tile draws from `first` up to `end` are all of the draw's. */
static void
run_draw(struct silk_tile_worker *worker, const struct silk_fragment_draw *draw,
         const struct silk_tile_draw *first, const struct silk_tile_draw *end,
         const struct silk_tile_draw *end_of_tile)
{
   silk_begin_draw(worker, draw);
   if (draw->choose_rate)
      draw->choose_rate(&worker->ctx, &worker->draw, first, end - first);
   silk_list_begin_run(&worker->list, &worker->draw);

   if (worker->draw.shades_soon && draw->state->zs.winning) {
      draw_near_first(worker, first, end);
   } else if (!silk_draw_by_sides(worker, first, end)) {
      for (const struct silk_tile_draw *tile_draw = first; tile_draw != end; tile_draw++)
         draw_in_order(worker, tile_draw, tile_draw + 1 != end_of_tile ? tile_draw + 1 : NULL);
   }
   end_draw(worker);
}

/* Returns where it has stopped. It gives up as soon as a speculation is refuted. */
static const struct silk_tile_draw *
try_draws(struct silk_tile_worker *worker, struct silk_speculation *speculation,
          const struct silk_tile_draw *tile_draw, const struct silk_tile_draw *end)
{
   for (const struct silk_tile_draw *next; tile_draw != end && !worker->tally.refuted;
        tile_draw = next) {
      next = silk_end_of_draw(tile_draw, end);
      const enum silk_verdict verdict = tile_draw->draw->condition
                                           ? silk_verdict_in_tile(&worker->ctx, tile_draw->draw)
                                           : SILK_DRAWS;
      if (verdict == SILK_UNDECIDED)
         break;
      if (verdict == SILK_SKIPS)
         continue;

      bool checks_first;
      const struct silk_fragment_draw *draw =
         silk_speculate(&worker->ctx, speculation, tile_draw->draw, &checks_first);
      if (checks_first)
         shade_list(worker);
      if (!worker->tally.refuted)
         run_draw(worker, draw, tile_draw, next, end);
   }
   if (worker->draw.recorded)
      silk_shade_list(&worker->ctx, &worker->buffers, &worker->list, &worker->batch, true);
   return tile_draw;
}

static void
end_tile(struct silk_tile_worker *worker)
{
   assert(!worker->list.fragment_count && !worker->batch.lanes);
   worker->draw = (struct silk_active_draw){0};
   worker->list.run_count = 0;
   worker->hiz.known = worker->hiz.tight = 0;
   worker->hiz.work = 0;
}

/* Returns where it has stopped. */
static const struct silk_tile_draw *
draw_primitives(struct silk_tile_worker *worker, const struct silk_tile_draw *first,
                const struct silk_tile_draw *end)
{
   struct silk_speculation speculation = {.is_allowed = !worker->ctx.target->layout};
   const struct silk_tile_draw *stop = try_draws(worker, &speculation, first, end);
   if (!worker->tally.refuted)
      return stop;

   silk_note_refutation(&worker->ctx, &speculation);
   end_tile(worker);
   silk_attachments_abandon(&worker->buffers);
   worker->ctx.serial++;
   return try_draws(worker, &(struct silk_speculation){0}, first, end);
}

/* Returns where it has stopped. */
static const struct silk_tile_draw *
draw_sample_passes(struct silk_tile_worker *worker, const struct silk_tile_draw *first,
                   const struct silk_tile_draw *end)
{
   struct silk_tile_ctx *ctx = &worker->ctx;
   const struct silk_pass *pass = ctx->pass;
   const struct silk_pattern *pattern = ctx->target->pattern;
   const struct silk_tile_draw *stop = end;
   for (; ctx->coord.sample_pass < pattern->sample_passes; ctx->coord.sample_pass++) {
      ctx->stored_pattern = silk_pattern_of_pass(pattern, ctx->coord.sample_pass);
      ctx->serial++;
      if (pass->draw)
         pass->draw(worker);
      else
         stop = draw_primitives(worker, first, end);
      worker->tally.counters.value[SILK_COUNT_TILES] += worker->draw.recorded != NULL;
      end_tile(worker);
      if (pass->before_save)
         pass->before_save(ctx, &worker->buffers);

      const uint64_t start_us = silk_start_step(ctx);
      silk_recompress_colors(&worker->ctx, &worker->buffers);
      silk_attachments_close(&worker->ctx, &worker->buffers);
      silk_end_step(ctx, SILK_COUNT_STORE_US, start_us);
   }
   return stop;
}

void
SILK_KERNEL(silk_tile_run)(struct silk_tile_worker *worker, uint32_t bin)
{
   struct silk_tile_ctx *ctx = &worker->ctx;
   const struct silk_pass *pass = ctx->pass;
   struct silk_tile_progress in_one_visit = {0},
                             *progress = pass->progress ? &pass->progress[bin] : &in_one_visit;
   ctx->target = progress->is_begun ? pass->resumed_target : pass->target;
   assert(bin < silk_target_bins(ctx->target));
   ctx->bin = bin;
   ctx->coord = silk_bin_coord(ctx->target->grid, bin);
   worker->tally.passed_count = 0;

   worker->tally.failed |=
      !silk_collect_tile_draws(&worker->tile_draws, pass->jobs, pass->job_count, bin, ctx->coord);
   const size_t count = silk_array_count(&worker->tile_draws, struct silk_tile_draw);
   struct silk_tile_draw *all = worker->tile_draws.data,
                         *first = all + SILK_MIN(progress->done, count);
   const struct silk_tile_draw *stop = first, *end = all + count;
   if (!progress->is_stopped || first == end || silk_verdict_in_tile(ctx, first->draw)) {
      silk_attachments_prefetch(ctx, first != end);
      if (ctx->occludes)
         silk_order_draws(first, end - first, ctx->target->depth_format);
      stop = draw_sample_passes(worker, first, end);
      worker->tally.counters.value[SILK_COUNT_RESUMED_TILES] += progress->is_begun;
   }
   silk_note_draws_left(stop, end);
   *progress = (struct silk_tile_progress){stop - all, true, stop != end};
}
