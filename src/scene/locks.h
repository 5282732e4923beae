/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A resource has one of these locks, which is held while its stores are read or written. A program
 * that shares one between threads without synchronizing gets an undefined picture, but must not get
 * a freed tile. fork() waits for them all, so that a child finds every store whole. */
#pragma once

#include <stdint.h>

#define SILK_STORE_LOCKS 32

/* Each takes a set. A thread holds one set at a time. */
void silk_lock_stores(uint32_t locks);
void silk_unlock_stores(uint32_t locks);
