/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "base/locks.h"

#include <assert.h>

#include "base/bits.h"

static pthread_mutex_t surface_locks[SILK_MSAA_LOCKS];
static _Thread_local uint32_t held_surface_locks;

static pthread_rwlock_t fork_lock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_once_t once = PTHREAD_ONCE_INIT;

/* How many locks this thread holds or is waiting for. A signal handler reads it. */
static _Thread_local volatile unsigned depth;

/* A signal handler that forks may have interrupted the holder of a lock, and would wait for itself.
 * POSIX lets the child of such a fork call nothing that needs the locks. */
static void
before_fork(void)
{
   if (depth++)
      return;
   silk_foreach_bit (i, UINT32_MAX)
      pthread_mutex_lock(&surface_locks[i]);
   pthread_rwlock_wrlock(&fork_lock);
}

static void
resume_parent(void)
{
   if (depth == 1) {
      pthread_rwlock_unlock(&fork_lock);
      silk_foreach_bit (i, UINT32_MAX)
         pthread_mutex_unlock(&surface_locks[i]);
   }
   depth--;
}

/* The lock knows its writer by a number that the child's thread does not have. */
static void
resume_child(void)
{
   if (depth == 1) {
      pthread_rwlock_init(&fork_lock, NULL);
      silk_foreach_bit (i, UINT32_MAX)
         pthread_mutex_unlock(&surface_locks[i]);
   }
   depth--;
}

static void
prepare_locks(void)
{
   for (unsigned i = 0; i < SILK_MSAA_LOCKS; i++)
      pthread_mutex_init(&surface_locks[i], NULL);
   pthread_atfork(before_fork, resume_parent, resume_child);
}

void
silk_hold_off_fork(void)
{
   depth++;
   pthread_once(&once, prepare_locks);
   pthread_rwlock_rdlock(&fork_lock);
}

void
silk_allow_fork(void)
{
   pthread_rwlock_unlock(&fork_lock);
   depth--;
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

uint32_t
silk_lock_surfaces(uint32_t locks)
{
   locks &= ~held_surface_locks;
   assert(!locks || !held_surface_locks);
   depth++;
   pthread_once(&once, prepare_locks);
   silk_foreach_bit (i, locks)
      pthread_mutex_lock(&surface_locks[i]);
   held_surface_locks |= locks;
   return locks;
}

void
silk_unlock_surfaces(uint32_t taken)
{
   held_surface_locks &= ~taken;
   silk_foreach_bit (i, taken)
      pthread_mutex_unlock(&surface_locks[i]);
   depth--;
}
