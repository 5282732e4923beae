/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Time, for the counters and the refinement budget. */

#pragma once

#include <stdint.h>
#include <time.h>

static inline uint64_t
silk_microseconds(void)
{
   struct timespec now;
   clock_gettime(CLOCK_MONOTONIC, &now);
   return (uint64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}
