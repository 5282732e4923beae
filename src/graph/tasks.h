/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Tasks: numbered pieces of one command's work, which any threads may run at once. */
#pragma once

#include "graph/scratch.h"

typedef void silk_task_fn(void *data, size_t index, struct silk_scratch *scratch);

struct silk_tasks {
   silk_task_fn *run;
   void *data;
   size_t count;   /* it may grow while they run: see silk_graph_offer() */
   size_t at_once; /* that a thread takes in a row; 0 is taken for 1 */
   size_t threads; /* that are worth waking; 0 for one for each task */

   /* Asked before any is taken. Once it says no, the rest are left undone. May be NULL. */
   bool (*may_go_on)(void *data);

   /* Counters for the time from the first task to the last, and for the threads' time in them. The
    * default, SILK_COUNT_DRAWS, stands for none. */
   enum silk_counter elapsed, busy;

   size_t next; /* all before it have been taken */
   bool is_stopped;
};

/* What one thread has done at one time. Times are of its CPU, and only taken for SILK_STATS. */
struct silk_turn {
   uint64_t work_ns, longest_ns;
   bool was_stopped, failed;
};

/* How many more threads could take some. */
size_t silk_tasks_demand(const struct silk_tasks *tasks, unsigned active_threads);

/* Runs tasks until none is left. */
struct silk_turn silk_run_tasks(struct silk_tasks *tasks, struct silk_scratch *scratch,
                                struct silk_counters *counters);

/* This thread's CPU time, or 0 without SILK_STATS. */
uint64_t silk_work_clock_ns(void);
