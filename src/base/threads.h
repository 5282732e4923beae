/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The driver's own threads. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

/* Starts a thread that takes none of the program's signals. */
bool silk_start_thread(pthread_t *thread, const char *name, void *(*run)(void *), void *argument);
