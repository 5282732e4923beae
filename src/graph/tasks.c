/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "graph/tasks.h"

#include "util/u_math.h"

#include "base/clock.h"
#include "base/float_mode.h"
#include "config/settings.h"

uint64_t
silk_work_clock_ns(void)
{
   return silk_settings()->stats_path[0] ? silk_read_clock_ns(CLOCK_THREAD_CPUTIME_ID) : 0;
}

size_t
silk_tasks_demand(const struct silk_tasks *tasks, unsigned active_threads)
{
   const size_t next = __atomic_load_n(&tasks->next, __ATOMIC_RELAXED),
                count = __atomic_load_n(&tasks->count, __ATOMIC_RELAXED);
   if (tasks->is_stopped || next >= count)
      return 0;
   const size_t left = DIV_ROUND_UP(count - next, MAX2(tasks->at_once, 1));
   return tasks->threads ? MIN2(left, tasks->threads - MIN2(active_threads, tasks->threads)) : left;
}

/* Returns how many it has taken, from `first` on. */
static size_t
take(struct silk_tasks *tasks, size_t *first, struct silk_turn *turn)
{
   size_t taken;
   *first = __atomic_load_n(&tasks->next, __ATOMIC_RELAXED);
   do {
      const size_t count = __atomic_load_n(&tasks->count, __ATOMIC_ACQUIRE);
      if (*first >= count)
         return 0;
      turn->was_stopped = tasks->may_go_on && !tasks->may_go_on(tasks->data);
      if (turn->was_stopped)
         return 0;
      taken = MIN2(MAX2(tasks->at_once, 1), count - *first);
   } while (!__atomic_compare_exchange_n(&tasks->next, first, *first + taken, true,
                                         __ATOMIC_RELAXED, __ATOMIC_RELAXED));
   return taken;
}

struct silk_turn
silk_run_tasks(struct silk_tasks *tasks, struct silk_scratch *scratch,
               struct silk_counters *counters)
{
   SILK_DEFAULT_FLOAT_MODE();
   silk_flush_denormals();
   const uint64_t start_us = silk_microseconds();
   struct silk_turn turn = {0};
   uint64_t before_ns = silk_work_clock_ns();
   for (size_t first, count; (count = take(tasks, &first, &turn));) {
      for (size_t index = first; index < first + count; index++) {
         tasks->run(tasks->data, index, scratch);
         const uint64_t task_ns = before_ns ? silk_work_clock_ns() - before_ns : 0;
         turn.longest_ns = MAX2(turn.longest_ns, task_ns);
         turn.work_ns += task_ns;
         before_ns += task_ns;
      }
   }

   if (tasks->busy)
      __atomic_fetch_add(&counters->value[tasks->busy], silk_microseconds() - start_us,
                         __ATOMIC_RELAXED);
   turn.failed = !silk_scratch_drain(scratch, counters);
   return turn;
}
