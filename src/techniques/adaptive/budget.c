/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/adaptive/budget.h"

#include "base/log.h"
#include "base/memory.h"
#include "config/settings.h"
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
   size_t count;
   uint64_t start_us, deadline_us;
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
refine_tile(struct silk_tile_worker *worker, void *data, size_t index)
{
   struct refinement *r = data;
   restore_snapshots(r, worker->ctx.target, r->tiles[index].bin);
   SILK_PICK_KERNEL(silk_tile_run, silk_settings()->isa)(worker, r->tiles[index].bin);
}

static bool
has_time(void *round)
{
   const struct refinement *r = ((const struct silk_round *)round)->data;
   return silk_microseconds() < r->deadline_us;
}

static struct silk_tasks *
coarse_tasks(struct silk_round *round, struct refinement *r)
{
   silk_begin_pass(round, true);
   if (begin_refinement(r, &round->target)) {
      round->pass.kind = SILK_PASS_PROVISIONAL;
      round->pass.before_save = note_coarse_tile;
      round->pass.data = r;
   } else {
      silk_warn_once("SILK_BUDGET_MS is ignored in a pass that has no memory for its coarse pass");
   }
   return silk_pass_tasks(round, (struct silk_bin_load){0});
}

static struct silk_tasks *
refining_tasks(struct silk_round *round, struct refinement *r, uint64_t left_us)
{
   r->start_us = silk_microseconds();
   r->deadline_us = r->start_us + left_us;
   for (size_t i = 0; r->tiles && i < silk_target_bins(&round->target); i++) {
      if (r->tiles[i].priority)
         r->tiles[r->count++] = r->tiles[i];
   }
   if (r->tiles && left_us)
      qsort(r->tiles, r->count, sizeof(*r->tiles), by_priority);

   silk_begin_pass(round, true);
   round->pass.kind = SILK_PASS_REPEAT;
   struct silk_tasks *tasks = silk_tile_tasks(round, left_us ? r->count : 0, refine_tile, r);
   tasks->may_go_on = has_time;
   tasks->elapsed = SILK_COUNT_REFINE_US;
   return tasks;
}

/* What the scenes of a context share, one at a time. */
struct spending {
   uint64_t frame, spent_us;
};

struct schedule {
   struct spending *spending;
   uint64_t frame;
   struct refinement refinement;
};

static struct silk_tasks *
draw_within_budget(struct silk_round *round, void *data)
{
   struct schedule *schedule = data;
   struct spending *spending = schedule->spending;
   struct refinement *r = &schedule->refinement;
   const uint64_t budget_us = silk_settings()->budget_us;
   if (spending->frame != schedule->frame)
      *spending = (struct spending){.frame = schedule->frame};
   if (round->calls < 2)
      return round->calls
                ? refining_tasks(round, r, budget_us - SILK_MIN(spending->spent_us, budget_us))
                : coarse_tasks(round, r);

   spending->spent_us += silk_microseconds() - r->start_us;
   round->command->counters.value[SILK_COUNT_UNREFINED_TILES] += r->count - round->tasks.next;
   end_refinement(r, &round->target);
   *r = (struct refinement){0};
   silk_end_pass(round);
   return NULL;
}

bool
silk_schedule_within_budget(struct silk_scene *scene, struct silk_storage **spending,
                            uint64_t frame)
{
   *spending = *spending ? *spending : silk_storage_create(sizeof(struct spending), true);
   struct schedule *schedule = silk_scene_alloc(scene, sizeof(*schedule));
   if (!*spending || !schedule ||
       !silk_command_use(&scene->command, *spending, SILK_WRITES, SILK_WHOLE_EXTENT))
      return false;
   *schedule = (struct schedule){(struct spending *)(*spending)->data, .frame = frame};
   scene->schedule = draw_within_budget;
   scene->schedule_data = schedule;
   return true;
}
