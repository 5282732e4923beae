/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/pool.h"

#include <sys/mman.h>
#include <unistd.h>

#include "util/u_math.h"

#include "base/float_mode.h"
#include "base/locks.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/threads.h"
#include "geometry/stages/tessellation.h"

struct silk_scratch *
silk_scratch_create(void)
{
   struct silk_scratch *scratch = silk_map_pages(sizeof(*scratch), false);
   if (!scratch)
      return NULL;
   silk_tile_worker_init(&scratch->tile, silk_settings()->debug, silk_settings()->stats_path[0]);
   return scratch;
}

void
silk_scratch_destroy(struct silk_scratch *scratch)
{
   if (!scratch)
      return;
   silk_geometry_worker_finish(&scratch->geometry);
   silk_stage_memory_free(&scratch->geometry.stages);
   silk_tile_worker_finish(&scratch->tile);
   munmap(scratch, sizeof(*scratch));
}

static void
run_task(silk_task_fn *task, void *data, struct silk_scratch *scratch)
{
   SILK_DEFAULT_FLOAT_MODE();
   util_fpstate_set_denorms_to_zero(util_fpstate_get());
   task(data, scratch);
}

static void
warn_of_missing_thread(void)
{
   silk_warn_once("a thread could not be started, so fewer draw: SILK_THREADS sets how many");
}

static void *
work(void *argument)
{
   struct silk_pool *pool = argument;
   struct silk_scratch *scratch = silk_scratch_create();
   if (!scratch) {
      warn_of_missing_thread();
      return NULL;
   }

   pthread_mutex_lock(&pool->lock);
   while (!pool->stopping) {
      if (!pool->num_wanted) {
         pthread_cond_wait(&pool->work_offered, &pool->lock);
         continue;
      }
      pool->num_wanted--;
      pool->num_active++;
      silk_task_fn *task = pool->task;
      void *data = pool->data;
      pthread_mutex_unlock(&pool->lock);
      run_task(task, data, scratch);
      pthread_mutex_lock(&pool->lock);

      /* A task returns when it has nothing left to hand out. */
      pool->num_wanted = 0;
      if (--pool->num_active)
         continue;
      if (pool->is_async)
         pool->task = NULL;
      pthread_cond_broadcast(&pool->work_done);
   }
   pthread_mutex_unlock(&pool->lock);
   silk_scratch_destroy(scratch);
   return NULL;
}

void
silk_pool_init(struct silk_pool *pool, unsigned threads)
{
   *pool = (struct silk_pool){.process = getpid(), .limit = SILK_MAX(threads, 1)};
   pthread_mutex_init(&pool->lock, NULL);
   pthread_cond_init(&pool->work_offered, NULL);
   pthread_cond_init(&pool->work_done, NULL);
}

void
silk_pool_finish(struct silk_pool *pool)
{
   if (pool->process != getpid())
      return;
   pthread_mutex_lock(&pool->lock);
   pool->stopping = true;
   pthread_cond_broadcast(&pool->work_offered);
   pthread_mutex_unlock(&pool->lock);
   for (unsigned i = 0; i < pool->started; i++)
      pthread_join(pool->threads[i], NULL);
   pthread_cond_destroy(&pool->work_done);
   pthread_cond_destroy(&pool->work_offered);
   pthread_mutex_destroy(&pool->lock);
}

static void
start_workers(struct silk_pool *pool, unsigned count)
{
   while (pool->started < count &&
          silk_start_thread(&pool->threads[pool->started], "silkpipe", work, pool))
      __atomic_fetch_add(&pool->started, 1, __ATOMIC_RELAXED);
   if (pool->started < count)
      warn_of_missing_thread();
}

/* A task that was started asynchronously can be taken up again by its caller. */
static bool
offer(struct silk_pool *pool, unsigned helpers, silk_task_fn *task, void *data, bool is_async)
{
   if (pool->process != getpid())
      silk_pool_init(pool, pool->limit);

   silk_lock(&pool->lock);
   const bool free = !pool->task || (pool->is_async && pool->data == data);
   if (free) {
      if (pool->started < helpers)
         start_workers(pool, helpers);
      pool->task = task;
      pool->data = data;
      pool->num_wanted = helpers;
      pool->is_async = is_async;
   }
   silk_unlock(&pool->lock);

   if (!free && helpers)
      silk_log("a context draws on one thread: the others are working for another context");
   if (free && helpers >= pool->limit - 1) {
      pthread_cond_broadcast(&pool->work_offered);
   } else {
      for (unsigned i = 0; free && i < helpers; i++)
         pthread_cond_signal(&pool->work_offered);
   }
   return free;
}

void
silk_pool_start(struct silk_pool *pool, size_t helpers, silk_task_fn *task, void *data)
{
   if (pool->limit > 1)
      offer(pool, SILK_MIN(helpers, pool->limit - 1), task, data, true);
}

void
silk_pool_run(struct silk_pool *pool, size_t threads, silk_task_fn *task, void *data,
              struct silk_scratch *own)
{
   const unsigned helpers = SILK_MIN(SILK_MAX(threads, 1), pool->limit) - 1;
   const bool shared = (helpers || __atomic_load_n(&pool->started, __ATOMIC_RELAXED)) &&
                       offer(pool, helpers, task, data, false);
   run_task(task, data, own);
   if (!shared)
      return;

   silk_lock(&pool->lock);
   pool->num_wanted = 0;
   while (pool->num_active)
      pthread_cond_wait(&pool->work_done, &pool->lock);
   pool->task = NULL;
   silk_unlock(&pool->lock);
}
