/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The graph's threads, and how they sleep and wake. */
#pragma once

#include <pthread.h>

#include "config/settings.h"
#include "graph/scratch.h"

/* Everything here is guarded by `lock`. */
struct silk_workers {
   pthread_mutex_t lock;

   /* Does some work, for which it releases the lock, or returns false. */
   bool (*serve)(struct silk_scratch *scratch);

   pthread_cond_t work, progress;
   unsigned started, serving, asleep, wake_ups, waiters;
   unsigned idle_waiters; /* that do not help, so that one more worker may run */
   unsigned changes;      /* also read without the lock */
   bool is_stopping;
   pthread_t threads[SILK_MAX_THREADS];
};

/* Also for a child of fork(), which has none of the threads. */
void silk_workers_init(struct silk_workers *workers, bool (*serve)(struct silk_scratch *scratch));

/* Without the lock, and with no work left. They can start again. */
void silk_workers_stop(struct silk_workers *workers);

/* After any change: lets waiters look again, and has up to `demand` workers look for work. */
void silk_workers_wake(struct silk_workers *workers, size_t demand);

/* For a thread of the program: returns after a change, or at the deadline. */
void silk_workers_await(struct silk_workers *workers, uint64_t deadline_ns);
