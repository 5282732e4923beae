/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/round.h"

#include "util/u_math.h"

#include "config/settings.h"
#include "tile/run.h"

/* Groups of tiles are ranked by the number of bits in their count of primitives. */
#define RANKS 32

static void
run_tile_task(void *data, size_t index, struct silk_scratch *scratch)
{
   struct silk_round *round = data;
   silk_tile_worker_aim(&scratch->tile, &round->pass);
   round->run(&scratch->tile, round->data, index);
}

struct silk_tasks *
silk_tile_tasks(struct silk_round *round, size_t count,
                void (*run)(struct silk_tile_worker *worker, void *data, size_t index), void *data)
{
   round->run = run;
   round->data = data;
   round->tasks = (struct silk_tasks){run_tile_task,
                                      round,
                                      count,
                                      .at_once = 1,
                                      .elapsed = SILK_COUNT_TILE_US,
                                      .busy = SILK_COUNT_TILE_BUSY_US};
   return &round->tasks;
}

static void
draw_bin(struct silk_tile_worker *worker, void *data, size_t index)
{
   const struct silk_round *round = data;
   const size_t at_once = round->tasks.at_once;
   const size_t bin = round->order.size_B
                         ? ((const uint32_t *)round->order.data)[index / at_once] + index % at_once
                         : round->first_bin + index;
   if (bin < round->end_bin)
      SILK_PICK_KERNEL(silk_tile_run, silk_settings()->isa)(worker, bin);
}

void
silk_bin_load_add(struct silk_bin_load *load, const struct silk_bin_index *bins, size_t items)
{
   load->items += items;
   if (bins->count) {
      load->first = load->end ? SILK_MIN(load->first, bins->first) : bins->first;
      load->end = SILK_MAX(load->end, bins->first + bins->count);
   }
}

static void
add_weights(const struct silk_round *round, const struct silk_bin_index *bins, size_t at_once,
            uint32_t *weights)
{
   const uint32_t *starts = bins->starts.data;
   for (size_t at = 0, group = (bins->first - round->first_bin) / at_once; at < bins->count;
        group++) {
      const size_t end = MIN2(round->first_bin + (group + 1) * at_once - bins->first, bins->count);
      weights[group] += starts[end] - starts[at];
      at = end;
   }
}

/* A heavy tile that started last would keep the other threads waiting. Without memory for an order,
 * there is none. */
static void
order_by_weight(struct silk_round *round, size_t groups, size_t at_once)
{
   uint32_t *order = silk_array_reserve(&round->order, 2 * groups * sizeof(*order));
   if (!order)
      return;
   uint32_t *weights = memset(order + groups, 0, groups * sizeof(*weights)),
            starts[RANKS + 2] = {0};
   for (size_t i = 0; i < round->pass.job_count; i++)
      add_weights(round, &round->pass.jobs[i].bins, at_once, weights);

   for (size_t i = 0; i < groups; i++) {
      weights[i] = RANKS - util_last_bit(weights[i]);
      starts[weights[i] + 1]++;
   }
   for (unsigned rank = 0; rank < RANKS; rank++)
      starts[rank + 1] += starts[rank];
   for (size_t i = 0; i < groups; i++)
      order[starts[weights[i]]++] = round->first_bin + i * at_once;
   round->order.size_B = groups * sizeof(*order);
}

struct silk_tasks *
silk_pass_tasks(struct silk_round *round, struct silk_bin_load load)
{
   const struct silk_pass *pass = &round->pass;
   bool everywhere = pass->target->resolve.wanted || silk_target_has_clears(pass->target);
   for (size_t i = 0; i < pass->job_count; i++) {
      const struct silk_job *job = &pass->jobs[i];
      everywhere |= job->large.size_B != 0;
      silk_bin_load_add(&load, &job->bins, silk_array_count(&job->bin_prims, struct silk_bin_prim));
   }
   round->first_bin = everywhere ? 0 : load.first;
   round->end_bin = everywhere ? silk_target_bins(pass->target) : load.end;

   /* Neighbours in a row share cache lines and pages, so one thread takes a few at a time. */
   const size_t count = round->end_bin - round->first_bin,
                threads = MAX2(silk_settings()->threads, 1);
   const size_t at_once = CLAMP(count / (32 * threads), 1, 8),
                groups = DIV_ROUND_UP(count, at_once);
   round->order.size_B = 0;
   if (threads > 1 && groups > 1 && load.items)
      order_by_weight(round, groups, at_once);

   struct silk_tasks *tasks = silk_tile_tasks(round, groups * at_once, draw_bin, round);
   tasks->at_once = at_once;
   tasks->threads = 1 + (everywhere ? count : MIN2(count, load.items)) / 8 + load.items / 1024;
   round->command->counters.value[SILK_COUNT_PASSES]++;
   return tasks;
}

struct silk_tasks *
silk_listed_bin_tasks(struct silk_round *round)
{
   const size_t count = silk_array_count(&round->order, uint32_t);
   struct silk_tasks *tasks = silk_tile_tasks(round, count, draw_bin, round);
   round->end_bin = silk_target_bins(&round->target);
   tasks->threads = 1 + count / 8;
   return tasks;
}

bool
silk_is_small_area(struct silk_rect area, struct silk_grid grid)
{
   const size_t columns = (area.x1 - 1) / SILK_TILE_SIZE - area.x0 / SILK_TILE_SIZE + 1,
                rows = (area.y1 - 1) / SILK_TILE_SIZE - area.y0 / SILK_TILE_SIZE + 1;
   return 8 * columns * rows <= (size_t)grid.tiles_x * grid.tiles_y &&
          !silk_debug(SILK_DEBUG_NO_DEFER);
}

bool
silk_list_bins(struct silk_round *round, struct silk_rect area)
{
   const struct silk_grid grid = round->target.grid;
   round->order.size_B = 0;
   for (unsigned y = area.y0 / SILK_TILE_SIZE;
        y < MIN2(DIV_ROUND_UP((unsigned)area.y1, SILK_TILE_SIZE), grid.tiles_y); y++) {
      for (unsigned x = area.x0 / SILK_TILE_SIZE;
           x < MIN2(DIV_ROUND_UP((unsigned)area.x1, SILK_TILE_SIZE), grid.tiles_x); x++) {
         uint32_t *bin = silk_array_append(&round->order, sizeof(*bin));
         if (!bin)
            return false;
         *bin = y * grid.tiles_x + x;
      }
   }
   return true;
}

void
silk_begin_pass(struct silk_round *round, bool ends_round)
{
   round->target.resolve.wanted = round->is_last && ends_round && round->ends_with_resolve;
   round->pass = (struct silk_pass){&round->target, round->jobs, .job_count = round->job_count};
}

void
silk_end_pass(struct silk_round *round)
{
   silk_target_forget_clears(&round->target);
   round->target.passes_drawn++;
}

struct silk_tasks *
silk_draw_one_pass(struct silk_round *round, UNUSED void *data)
{
   if (round->calls) {
      silk_end_pass(round);
      return NULL;
   }
   silk_begin_pass(round, true);
   return silk_pass_tasks(round, (struct silk_bin_load){0});
}
