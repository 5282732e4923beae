/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "base/locks.h"

static pthread_mutex_t resource_lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local unsigned resource_depth;

static pthread_rwlock_t fork_lock = PTHREAD_RWLOCK_INITIALIZER;
static _Thread_local unsigned fork_holds; /* only the outermost takes the lock */
static pthread_once_t once = PTHREAD_ONCE_INIT;
static void (*drain_hook)(void), (*restart_hook)(void);

/* How many locks this thread holds or is waiting for. A signal handler reads it. */
static _Thread_local volatile unsigned depth;

/* A signal handler that forks may have interrupted the holder of a lock, and would wait for itself.
 * POSIX lets the child of such a fork call nothing that needs the locks. */
static void
before_fork(void)
{
   if (depth++)
      return;
   pthread_mutex_lock(&resource_lock);
   if (drain_hook)
      drain_hook();
   pthread_rwlock_wrlock(&fork_lock);
}

static void
resume_parent(void)
{
   if (depth == 1) {
      pthread_rwlock_unlock(&fork_lock);
      pthread_mutex_unlock(&resource_lock);
   }
   depth--;
}

/* The lock knows its writer by a number that the child's thread does not have. */
static void
resume_child(void)
{
   if (depth == 1) {
      pthread_rwlock_init(&fork_lock, NULL);
      if (restart_hook)
         restart_hook();
      pthread_mutex_unlock(&resource_lock);
   }
   depth--;
}

static void
watch_forks(void)
{
   pthread_atfork(before_fork, resume_parent, resume_child);
}

void
silk_begin_critical(void)
{
   depth++;
   pthread_once(&once, watch_forks);
}

void
silk_end_critical(void)
{
   depth--;
}

void
silk_set_fork_hooks(void (*drain)(void), void (*restart)(void))
{
   silk_lock_resources();
   drain_hook = drain;
   restart_hook = restart;
   silk_unlock_resources();
}

void
silk_drain_before_exit(void)
{
   if (depth)
      return;
   silk_lock_resources();
   if (drain_hook)
      drain_hook();
   silk_unlock_resources();
}

void
silk_hold_off_fork(void)
{
   silk_begin_critical();
   if (!fork_holds++)
      pthread_rwlock_rdlock(&fork_lock);
}

bool
silk_try_hold_off_fork(void)
{
   silk_begin_critical();
   const bool holds = fork_holds || !pthread_rwlock_tryrdlock(&fork_lock);
   fork_holds += holds;
   if (!holds)
      silk_end_critical();
   return holds;
}

void
silk_allow_fork(void)
{
   if (!--fork_holds)
      pthread_rwlock_unlock(&fork_lock);
   silk_end_critical();
}

void
silk_lock(pthread_mutex_t *mutex)
{
   silk_hold_off_fork();
   pthread_mutex_lock(mutex);
}

void
silk_unlock(pthread_mutex_t *mutex)
{
   pthread_mutex_unlock(mutex);
   silk_allow_fork();
}

void
silk_lock_resources(void)
{
   silk_begin_critical();
   if (!resource_depth++)
      pthread_mutex_lock(&resource_lock);
}

void
silk_unlock_resources(void)
{
   if (!--resource_depth)
      pthread_mutex_unlock(&resource_lock);
   silk_end_critical();
}
