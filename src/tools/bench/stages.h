/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Splits the time of frames by stage, from silkpipe's counters. */
#pragma once

#include "tools/bench/bench.h"

/* Points SILK_STATS at a file in memory, and returns that. Call it before the driver is loaded. */
int bench_capture_counters(void);

void bench_discard_counters(int file);

/* `total_ms` is the time of the frames that the file now holds. Closes the file. */
void bench_split_time(int file, double total_ms, struct bench_figures *figures);
