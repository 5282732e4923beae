/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "graph/workers.h"

#include <sched.h>

#include "base/clock.h"
#include "base/log.h"
#include "base/threads.h"

/* About what it costs to sleep and be woken. */
#define SPIN_NS 40000

static void
warn_of_missing_thread(void)
{
   silk_warn_once("a thread could not be started, so fewer draw: SILK_THREADS sets how many");
}

/* The next tasks often follow at once. Returns whether something has changed. */
static bool
spin(struct silk_workers *workers)
{
   const unsigned changes = workers->changes;
   const uint64_t end_ns = silk_nanoseconds() + SPIN_NS;
   pthread_mutex_unlock(&workers->lock);
   while (__atomic_load_n(&workers->changes, __ATOMIC_RELAXED) == changes &&
          silk_nanoseconds() < end_ns)
      sched_yield();
   pthread_mutex_lock(&workers->lock);
   return workers->changes != changes;
}

struct start {
   struct silk_workers *workers;
   struct silk_scratch *scratch;
};

static void *
work(void *argument)
{
   const struct start start = *(struct start *)argument;
   struct silk_workers *workers = start.workers;
   free(argument);

   pthread_mutex_lock(&workers->lock);
   for (bool has_served = false; !workers->is_stopping;) {
      workers->serving++;
      const bool serves = workers->serve(start.scratch);
      workers->serving--;
      const bool looks_again = serves || (has_served && spin(workers));
      has_served = serves;
      if (looks_again)
         continue;

      workers->asleep++;
      while (!workers->wake_ups && !workers->is_stopping)
         pthread_cond_wait(&workers->work, &workers->lock);
      workers->wake_ups -= workers->wake_ups != 0;
   }
   pthread_mutex_unlock(&workers->lock);
   silk_scratch_destroy(start.scratch);
   return NULL;
}

void
silk_workers_init(struct silk_workers *workers, bool (*serve)(struct silk_scratch *scratch))
{
   pthread_condattr_t monotonic;
   pthread_condattr_init(&monotonic);
   pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
   *workers = (struct silk_workers){.serve = serve};
   pthread_mutex_init(&workers->lock, NULL);
   pthread_cond_init(&workers->work, NULL);
   pthread_cond_init(&workers->progress, &monotonic);
}

void
silk_workers_stop(struct silk_workers *workers)
{
   pthread_mutex_lock(&workers->lock);
   workers->is_stopping = true;
   pthread_cond_broadcast(&workers->work);
   pthread_mutex_unlock(&workers->lock);
   for (unsigned i = 0; i < workers->started; i++)
      pthread_join(workers->threads[i], NULL);
   workers->started = workers->asleep = workers->wake_ups = 0;
   workers->is_stopping = false;
}

/* A worker has its memory before it counts as started, so work is never left to one that fails. */
static bool
start_worker(struct silk_workers *workers)
{
   struct start *start = silk_malloc(sizeof(*start));
   struct silk_scratch *scratch = start ? silk_scratch_create() : NULL;
   if (scratch) {
      *start = (struct start){workers, scratch};
      if (silk_start_thread(&workers->threads[workers->started], "silkpipe", work, start)) {
         workers->started++;
         return true;
      }
   }
   silk_scratch_destroy(scratch);
   free(start);
   warn_of_missing_thread();
   return false;
}

void
silk_workers_wake(struct silk_workers *workers, size_t demand)
{
   __atomic_store_n(&workers->changes, workers->changes + 1, __ATOMIC_RELAXED);
   if (workers->waiters)
      pthread_cond_broadcast(&workers->progress);

   const unsigned threads = silk_settings()->threads,
                  limit = threads > 1 ? threads - !workers->idle_waiters : 0;
   for (size_t looking = workers->started - workers->serving - workers->asleep;
        looking < demand && workers->started - workers->asleep < limit; looking++) {
      if (workers->asleep) {
         workers->asleep--;
         workers->wake_ups++;
         pthread_cond_signal(&workers->work);
      } else if (!start_worker(workers)) {
         break;
      }
   }
}

void
silk_workers_await(struct silk_workers *workers, uint64_t deadline_ns)
{
   if (spin(workers))
      return;
   const struct timespec deadline = {(time_t)(deadline_ns / 1000000000),
                                     (long)(deadline_ns % 1000000000)};
   workers->waiters++;
   if (deadline_ns == SILK_FOREVER)
      pthread_cond_wait(&workers->progress, &workers->lock);
   else
      pthread_cond_timedwait(&workers->progress, &workers->lock, &deadline);
   workers->waiters--;
}
