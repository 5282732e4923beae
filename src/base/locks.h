/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The process's locks. fork() waits for them all, so that a child finds nothing half done. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

/* The resource lock is held while a resource's storage or its forms change, and while a command is
 * submitted. So all contexts agree on one order of those events. It is recursive, and no worker
 * takes it. */
void silk_lock_resources(void);
void silk_unlock_resources(void);

/* Around a task. Many threads can be inside, and do not take the resource lock there. */
void silk_hold_off_fork(void);
void silk_allow_fork(void);

/* For the holder of another lock. It fails, and does not wait, while a fork() is under way. */
bool silk_try_hold_off_fork(void);

/* For a mutex under which the resource lock is not taken. These also hold off fork(). */
void silk_lock(pthread_mutex_t *mutex);
void silk_unlock(pthread_mutex_t *mutex);

/* Around anything else that a signal handler's fork() must not wait for on its own thread. */
void silk_begin_critical(void);
void silk_end_critical(void);

/* fork() calls `drain` under the resource lock, before it waits for the others. The child calls
 * `restart`. */
void silk_set_fork_hooks(void (*drain)(void), void (*restart)(void));

/* Calls that `drain`, unless a signal handler has interrupted the holder of a lock. */
void silk_drain_before_exit(void);
