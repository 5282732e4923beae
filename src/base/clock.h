/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Time, for queries, counters and budgets. */
#pragma once

#include <stdint.h>
#include <time.h>

/* As a deadline. */
#define SILK_FOREVER UINT64_MAX

static inline uint64_t
silk_read_clock_ns(clockid_t clock)
{
   struct timespec now;
   clock_gettime(clock, &now);
   return (uint64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static inline uint64_t
silk_nanoseconds(void)
{
   return silk_read_clock_ns(CLOCK_MONOTONIC);
}

static inline uint64_t
silk_microseconds(void)
{
   return silk_nanoseconds() / 1000;
}
