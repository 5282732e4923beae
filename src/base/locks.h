/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The process's locks. fork() waits for them all, so that a child finds nothing half done. */
#pragma once

#include <pthread.h>
#include <stdint.h>

/* A texture has one of these, which is held while its MSAA surfaces are read, written or replaced,
 * and while it is drawn into. A program that shares one between threads without synchronizing gets
 * an undefined picture, but must not get a freed tile. */
#define SILK_MSAA_LOCKS 32

/* Takes a set of locks, and returns those that the thread did not hold yet, for the second
 * function. A thread that holds some may ask only for a subset of them. */
uint32_t silk_lock_surfaces(uint32_t locks) __attribute__((warn_unused_result));
void silk_unlock_surfaces(uint32_t taken);

/* Around a geometry job. Many threads can be inside, and take no MSAA surface lock there. */
void silk_hold_off_fork(void);
void silk_allow_fork(void);

/* For a mutex under which no MSAA surface lock is taken. These also hold off fork(). */
void silk_lock(pthread_mutex_t *mutex);
void silk_unlock(pthread_mutex_t *mutex);
