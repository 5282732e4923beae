/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The process's locks. fork() waits for them all, so that a child finds nothing half done. */
#pragma once

#include <pthread.h>
#include <stdint.h>

/* A resource has one of these, which is held while its stores are read or written. A program that
 * shares one between threads without synchronizing gets an undefined picture, but must not get a
 * freed tile. */
#define SILK_STORE_LOCKS 32

/* Each takes a set. A thread holds one set at a time. */
void silk_lock_stores(uint32_t locks);
void silk_unlock_stores(uint32_t locks);

/* Around a geometry job. Many threads can be inside, and take no store lock there.
 */
void silk_hold_off_fork(void);
void silk_allow_fork(void);

/* For a mutex under which no store lock is taken. These also hold off fork(). */
void silk_lock(pthread_mutex_t *mutex);
void silk_unlock(pthread_mutex_t *mutex);
