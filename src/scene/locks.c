/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/locks.h"

#include <pthread.h>

#include "base/bits.h"

static pthread_mutex_t store_locks[SILK_STORE_LOCKS];

static void
lock_all(void)
{
   silk_lock_stores(UINT32_MAX);
}

static void
unlock_all(void)
{
   silk_unlock_stores(UINT32_MAX);
}

static void
prepare_locks(void)
{
   for (unsigned i = 0; i < SILK_STORE_LOCKS; i++)
      pthread_mutex_init(&store_locks[i], NULL);
   pthread_atfork(lock_all, unlock_all, unlock_all);
}

void
silk_lock_stores(uint32_t locks)
{
   static pthread_once_t once = PTHREAD_ONCE_INIT;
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
