/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* One context's commands, in the order of their submission. Only that context's thread calls these.
 *
 * Under SILK_STATS it also finds the longest chain: the time that the work would take with a thread
 * for every task. Each command, each storage and the program's thread has a time on that clock. */
#pragma once

#include "graph/graph.h"

/* The most that a context has in flight. Past any, the program waits. */
#define SILK_MAX_PENDING           32
#define SILK_MAX_PENDING_OWN_B     ((size_t)12 << 20)
#define SILK_MAX_PENDING_ORPHANS_B ((size_t)128 << 20)

struct silk_timeline {
   struct silk_owner owner;
   struct silk_scratch *scratch; /* of the context's thread */
   bool is_serial;               /* no two commands may run at once */

   struct list_head pending; /* submitted and not retired, the oldest first */
   unsigned pending_count;
   uint64_t newest; /* the number of the latest command */
   bool has_news;   /* one has been submitted since silk_timeline_pace() */
   bool owes_start; /* and it is not small */

   /* Of the commands that have been retired. */
   struct silk_counters totals;
   uint64_t work_ns, ended_ns;

   uint64_t chain_ns; /* the program's thread's, as of `entered_ns` */
   uint64_t entered_ns, own_ns;
};

bool silk_timeline_init(struct silk_timeline *timeline, bool is_serial);
void silk_timeline_finish(struct silk_timeline *timeline);

/* A command that is one set of tasks. It is the first member of a larger struct. */
struct silk_simple_command {
   struct silk_command base;
   struct silk_tasks tasks;
   bool is_begun;
};

/* Its default `step` and `retire`. */
silk_step_fn silk_run_simple_command;
void silk_free_simple_command(struct silk_command *command);

/* A zeroed struct of `size_B`, which is the data of its tasks and is freed when it is retired. NULL
 * if memory runs out, which the timeline's owner is told. */
void *silk_simple_command_create(struct silk_timeline *timeline, size_t size_B, silk_task_fn *run,
                                 size_t count);

/* Submits one that writes one storage and reads another. Either may be NULL. False if memory runs
 * out, which the owner is told. */
bool silk_submit_simple_command(struct silk_timeline *timeline, struct silk_simple_command *command,
                                struct silk_storage *written, struct silk_storage *read);

void silk_timeline_submit(struct silk_timeline *timeline, struct silk_command *command,
                          bool is_small);

/* Lists a command that has nothing to run, so that it is retired in its turn. */
void silk_timeline_pass(struct silk_timeline *timeline, struct silk_command *command);

/* Submit a command and wait for it, without retiring it. */
void silk_timeline_lend(struct silk_timeline *timeline, struct silk_command *command);
void silk_timeline_take_back(struct silk_timeline *timeline, const struct silk_command *command);

/* Moves what a command has counted to the totals. It must be done. */
void silk_timeline_count(struct silk_timeline *timeline, struct silk_command *command);

/* Retires the commands that are done, up to the first that is not. */
void silk_timeline_retire(struct silk_timeline *timeline);

/* Waits for the oldest command, and retires it. False if there is none. */
bool silk_timeline_retire_oldest(struct silk_timeline *timeline);

/* Waits for every command, and retires them. */
void silk_timeline_wait_idle(struct silk_timeline *timeline);

/* Has every command run, in the background if there are workers. */
void silk_timeline_start(struct silk_timeline *timeline);

/* After some submissions, outside the resource lock: starts them, and keeps to the limits. */
void silk_timeline_pace(struct silk_timeline *timeline);

/* Helps with the selected commands until they are done. */
void silk_timeline_wait(struct silk_timeline *timeline, struct silk_selection selection);

/* The same for the latest command. */
void silk_timeline_wait_newest(struct silk_timeline *timeline);

/* Returns once the thread itself may read, or write, part of a storage. */
void silk_timeline_wait_for(struct silk_timeline *timeline, const struct silk_storage *storage,
                            bool writes, struct silk_extent extent);

/* Around the driver's own time on the program's thread. */
void silk_timeline_enter(struct silk_timeline *timeline);
void silk_timeline_leave(struct silk_timeline *timeline);

/* The program's thread has waited for everything so far. */
void silk_timeline_join_chains(struct silk_timeline *timeline);
