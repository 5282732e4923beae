/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/adaptive/budget.h"

#include "base/log.h"
#include "base/memory.h"
#include "scene/render.h"
#include "techniques/adaptive/rate.h"
#include "tile/run.h"

struct coarse_tile {
   uint32_t bin, priority; /* 0 if the tile has no silhouette */
};

/* What a tile of an attachment held before the coarse pass. */
struct snapshot {
   struct silk_tile_desc desc;
   bool is_taken;
};

struct refinement {
   struct coarse_tile *tiles;                    /* by bin; then the first `count`, by priority */
   struct snapshot *snapshots[SILK_ATTACHMENTS]; /* NULL where the pass starts with a clear */
   size_t count, next;
   uint64_t deadline_us;
};

static bool
begin_refinement(struct refinement *r, const struct silk_target *target)
{
   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++) {
      const struct silk_attachment *attachment = &target->attachments[i];
      if (!attachment->msaa || attachment->clear)
         continue;
      r->snapshots[i] =
         silk_calloc(silk_msaa_count_tiles(attachment->msaa), sizeof(struct snapshot));
      if (!r->snapshots[i])
         return false;
   }
   r->tiles = silk_calloc(silk_target_bins(target), sizeof(*r->tiles));
   return r->tiles != NULL;
}

static void
end_refinement(struct refinement *r, const struct silk_target *target)
{
   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++) {
      for (size_t k = 0; r->snapshots[i] && k < silk_msaa_count_tiles(target->attachments[i].msaa);
           k++)
         free(r->snapshots[i][k].desc.stored);
      free(r->snapshots[i]);
   }
   free(r->tiles);
}

/* Ranks a coarse tile, and keeps what it is about to replace if it may be drawn again. */
static void
note_coarse_tile(const struct silk_tile_ctx *ctx, const struct silk_tile_buffers *buffers)
{
   struct refinement *r = ctx->pass->data;
   struct coarse_tile *tile = &r->tiles[ctx->bin];
   const struct silk_importance *importance = silk_tile_importance(ctx);
   if (importance && ctx->coord.sample_pass == 0) {
      *tile = (struct coarse_tile){
         ctx->bin,
         1 + (buffers->open & 1 ? silk_importance_contrast(importance, &buffers->tiles[0]) : 0)};
   }

   silk_foreach_bit (i, tile->priority ? buffers->dirty : 0) {
      const struct silk_attachment *attachment = &ctx->target->attachments[i];
      if (!r->snapshots[i] || ctx->coord.layer >= attachment->layers)
         continue;
      const size_t index = silk_attachment_tile(attachment, ctx->coord);
      if (!r->snapshots[i][index].is_taken)
         r->snapshots[i][index] = (struct snapshot){silk_msaa_exchange(attachment->msaa, index,
                                                                       (struct silk_tile_desc){0}),
                                                    true};
   }
}

static void
restore_snapshots(struct refinement *r, const struct silk_target *target, uint32_t bin)
{
   for (struct silk_tile_coord at = silk_bin_coord(target->grid, bin);
        at.sample_pass < target->pattern->sample_passes; at.sample_pass++) {
      for (unsigned i = 0; i < SILK_ATTACHMENTS; i++) {
         const struct silk_attachment *attachment = &target->attachments[i];
         if (!r->snapshots[i] || at.layer >= attachment->layers)
            continue;
         const size_t index = silk_attachment_tile(attachment, at);
         if (r->snapshots[i][index].is_taken)
            free(silk_msaa_exchange(attachment->msaa, index, r->snapshots[i][index].desc).stored);
         r->snapshots[i][index] = (struct snapshot){0};
      }
   }
}

static int
by_priority(const void *first, const void *second)
{
   const struct coarse_tile *a = first, *b = second;
   if (a->priority != b->priority)
      return a->priority < b->priority ? 1 : -1;
   return (a->bin > b->bin) - (a->bin < b->bin);
}

static void
refine_tiles(struct silk_tile_worker *worker, void *data)
{
   struct refinement *r = data;
   silk_tile_fn *run = SILK_PICK_KERNEL(silk_tile_run, silk_settings()->isa);
   while (silk_microseconds() < r->deadline_us) {
      const size_t i = __atomic_fetch_add(&r->next, 1, __ATOMIC_RELAXED);
      if (i >= r->count)
         break;
      restore_snapshots(r, worker->ctx.target, r->tiles[i].bin);
      run(worker, r->tiles[i].bin);
   }
}

/* Returns the microseconds that it took. */
static uint64_t
refine(struct silk_scene *scene, const struct silk_pass *pass, struct refinement *r,
       uint64_t left_us)
{
   const uint64_t start_us = silk_microseconds();
   r->deadline_us = start_us + left_us;
   for (size_t i = 0; i < silk_target_bins(pass->target); i++) {
      if (r->tiles[i].priority)
         r->tiles[r->count++] = r->tiles[i];
   }
   if (r->count && left_us) {
      qsort(r->tiles, r->count, sizeof(*r->tiles), by_priority);
      silk_run_tile_task(scene, pass, r->count, refine_tiles, r);
   }

   const uint64_t spent_us = silk_microseconds() - start_us;
   scene->counters.value[SILK_COUNT_REFINE_US] += spent_us;
   scene->counters.value[SILK_COUNT_UNREFINED_TILES] += r->count - SILK_MIN(r->next, r->count);
   return spent_us;
}

void
silk_draw_within_budget(struct silk_round *round, void *data)
{
   uint64_t *spent_us = data;
   const uint64_t budget_us = silk_settings()->budget_us;
   struct refinement r = {0};
   struct silk_pass first = silk_begin_pass(round, true), again = first;
   again.kind = SILK_PASS_REPEAT;
   if (begin_refinement(&r, &round->target)) {
      first.kind = SILK_PASS_PROVISIONAL;
      first.before_save = note_coarse_tile;
      first.data = &r;
   } else {
      silk_warn_once("SILK_BUDGET_MS is ignored in a pass that has no memory for its coarse pass");
   }

   silk_run_pass(round->scene, &first, (struct silk_bin_load){0});
   if (r.tiles)
      *spent_us += refine(round->scene, &again, &r, budget_us - SILK_MIN(*spent_us, budget_us));
   end_refinement(&r, &round->target);
   silk_end_pass(round);
}
