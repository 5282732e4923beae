/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "base/locks.h"

#include "base/bits.h"

static pthread_mutex_t store_locks[SILK_STORE_LOCKS];

static pthread_rwlock_t fork_lock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_once_t once = PTHREAD_ONCE_INIT;

static void
before_fork(void)
{
   silk_lock_stores(UINT32_MAX);
   pthread_rwlock_wrlock(&fork_lock);
}

static void
resume_parent(void)
{
   pthread_rwlock_unlock(&fork_lock);
   silk_unlock_stores(UINT32_MAX);
}

/* The lock knows its writer by a number that the child's thread does not have. */
static void
resume_child(void)
{
   pthread_rwlock_init(&fork_lock, NULL);
   silk_unlock_stores(UINT32_MAX);
}

static void
prepare_locks(void)
{
   for (unsigned i = 0; i < SILK_STORE_LOCKS; i++)
      pthread_mutex_init(&store_locks[i], NULL);
   pthread_atfork(before_fork, resume_parent, resume_child);
}

void
silk_hold_off_fork(void)
{
   pthread_once(&once, prepare_locks);
   pthread_rwlock_rdlock(&fork_lock);
}

void
silk_allow_fork(void)
{
   pthread_rwlock_unlock(&fork_lock);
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
silk_lock_stores(uint32_t locks)
{
   pthread_once(&once, prepare_locks);
   silk_foreach_bit (i, locks)
      pthread_mutex_lock(&store_locks[i]);
}

void
silk_unlock_stores(uint32_t locks)
{
   silk_foreach_bit (i, locks)
      pthread_mutex_unlock(&store_locks[i]);
}
