/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The threads. A task runs on its caller and on whichever workers wake in time to help, so the
 * task itself hands out the work, and nothing waits for a thread that has not started.
 */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <sys/types.h>

#include "config/settings.h"
#include "geometry/worker.h"
#include "tile/worker.h"

/* A thread's working memory. It is large, but only the pages that are used are ever touched. */
struct silk_scratch {
   struct silk_geometry_worker geometry;
   struct silk_tile_worker tile;
};

struct silk_scratch *silk_scratch_create(void);
void silk_scratch_destroy(struct silk_scratch *scratch);

typedef void silk_task_fn(void *data, struct silk_scratch *scratch);

struct silk_pool {
   pid_t process; /* a child of fork() has none of the threads */
   pthread_mutex_t lock;
   pthread_cond_t work_offered, work_done;

   silk_task_fn *task; /* NULL when the pool is free */
   void *data;
   unsigned num_wanted, num_active;
   bool is_async; /* the task's caller has gone on, so its last worker frees the pool */
   bool stopping;

   unsigned limit, started;
   pthread_t threads[SILK_MAX_THREADS];
};

/* `threads` counts the caller. Workers are started when first wanted, and sleep when idle. */
void silk_pool_init(struct silk_pool *pool, unsigned threads);
void silk_pool_finish(struct silk_pool *pool);

/* Offers a task to some workers, if the pool is free, and returns at once. They may leave any part
 * of it undone: silk_pool_run() with the same `data` must follow. */
void silk_pool_start(struct silk_pool *pool, size_t helpers, silk_task_fn *task, void *data);

/* Runs the task on up to `threads` threads and returns when all have left it. While the pool serves
 * another context, the caller works alone. */
void silk_pool_run(struct silk_pool *pool, size_t threads, silk_task_fn *task, void *data,
                   struct silk_scratch *own);
