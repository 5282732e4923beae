/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A round: the jobs whose output is in memory at once, and the passes that draw them. */
#pragma once

#include "graph/command.h"

struct silk_round {
   struct silk_command *command;
   struct silk_target target;         /* as earlier rounds have left it */
   struct silk_target resumed_target; /* see struct silk_pass */
   const struct silk_job *jobs;
   size_t job_count;
   bool is_last;
   bool ends_with_resolve;
   unsigned calls; /* of its schedule, so far */

   /* The tasks in hand. */
   struct silk_pass pass;
   struct silk_tasks tasks;
   struct silk_array order; /* uint32_t: the first bin of each group of `at_once`; may be empty */
   size_t first_bin, end_bin;
   void (*run)(struct silk_tile_worker *worker, void *data, size_t index);
   void *data;
};

/* Gives the round's next tasks, after those before have ended, or NULL once it is drawn. */
typedef struct silk_tasks *silk_schedule_fn(struct silk_round *round, void *data);

/* One pass over every tile that has work. */
silk_schedule_fn silk_draw_one_pass;

/* Makes `pass` a plain one over the round's jobs. The scene's last also does its resolve. */
void silk_begin_pass(struct silk_round *round, bool ends_round);

/* After a pass and its repeats: the next one starts from what they have drawn. */
void silk_end_pass(struct silk_round *round);

/* The bins that have work, and how many items that is. All zero is none. */
struct silk_bin_load {
   size_t first, end, items;
};

void silk_bin_load_add(struct silk_bin_load *load, const struct silk_bin_index *bins, size_t items);

/* Tasks that draw every tile that has work in the pass's jobs or in `load`, the heaviest first. */
struct silk_tasks *silk_pass_tasks(struct silk_round *round, struct silk_bin_load load);

/* Tasks that draw the bins listed in `order`. */
struct silk_tasks *silk_listed_bin_tasks(struct silk_round *round);

/* Whether the tiles of an area are so few that they are worth visiting alone. */
bool silk_is_small_area(struct silk_rect area, struct silk_grid grid);

/* Lists the bins of the first layer that meet an area. False if memory runs out. */
bool silk_list_bins(struct silk_round *round, struct silk_rect area);

/* Any other tasks, for tile workers that are aimed at the pass. */
struct silk_tasks *
silk_tile_tasks(struct silk_round *round, size_t count,
                void (*run)(struct silk_tile_worker *worker, void *data, size_t index), void *data);
