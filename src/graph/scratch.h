/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A thread's working memory. It is large, but only the pages that are used are ever touched. */
#pragma once

#include "geometry/worker.h"
#include "tile/worker.h"

struct silk_scratch {
   struct silk_geometry_worker geometry;
   struct silk_tile_worker tile;
};

struct silk_scratch *silk_scratch_create(void);
void silk_scratch_destroy(struct silk_scratch *scratch);

/* Moves what tasks have counted to `counters`, which several threads may share. Returns whether
 * every task since the last time had its memory. */
bool silk_scratch_drain(struct silk_scratch *scratch, struct silk_counters *counters);

/* For a task that has run out of memory. */
void silk_scratch_fail(struct silk_scratch *scratch);
