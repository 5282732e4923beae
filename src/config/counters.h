/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Counts of the work done, reported a frame at a time through SILK_STATS. */
#pragma once

#include <stdint.h>

enum silk_counter {
   SILK_COUNT_DRAWS,
   SILK_COUNT_FALLBACK_DRAWS,
   SILK_COUNT_PASSES,
   SILK_COUNT_VERTICES,
   SILK_COUNT_PRIMITIVES,
   SILK_COUNT_BINNED,
   SILK_COUNT_TILES,

   SILK_COUNT_SHADED,
   SILK_COUNT_LANES,
   SILK_COUNT_BLOCK_ENTRY_LANES,
   SILK_COUNT_BATCH_ENTRY_LANES,
   SILK_COUNT_BLENDS,
   SILK_COUNT_EXPANDED_COLOR,
   SILK_COUNT_EXPANDED_DEPTH,
   SILK_COUNT_STORED_BYTES,
   SILK_COUNT_EXPANSIONS,
   SILK_COUNT_COMPILED,
   SILK_COUNT_CACHE_HITS,
   SILK_COUNT_COMPILE_US,
   SILK_COUNT_GEOMETRY_US,
   SILK_COUNT_TILE_US,
   SILK_COUNT_TEXTURE_FETCHES,
   SILK_COUNT_BUFFER_BYTES,

   SILK_COUNT_UNBOUNDED_PASSES,
   SILK_COUNT_VALID_SAMPLES,
   SILK_COUNT_VALID_1_4,
   SILK_COUNT_VALID_5_8,
   SILK_COUNT_VALID_9_12,
   SILK_COUNT_VALID_13_15,
   SILK_COUNT_VALID_16,
   SILK_COUNT_ADAPTIVE_DRAWS,
   SILK_COUNT_EXACT_DRAWS,
   SILK_COUNT_ADJACENCY_BUILDS,
   SILK_COUNT_IMPORTANT_PIXELS,
   SILK_COUNT_CROWDED_TILES,
   SILK_COUNT_UNREFINED_TILES,
   SILK_COUNT_ADJACENCY_US,
   SILK_COUNT_REFINE_US,
   SILK_COUNT_GEOMETRY_BUSY_US,
   SILK_COUNT_TILE_BUSY_US,
   SILK_COUNT_SILHOUETTE_US,
   SILK_COUNT_SHADING_US,
   SILK_COUNT_STORE_US,
   SILK_COUNT_SCREEN_DOOR_DRAWS,
   SILK_COUNT_RELOCATED,
   SILK_COUNTERS,
};

struct silk_counters {
   uint64_t value[SILK_COUNTERS];
};

const char *silk_counter_name(enum silk_counter counter);

/* Adds `from` to `total` and zeroes it. Several threads may share `total`. */
void silk_counters_drain(struct silk_counters *total, struct silk_counters *from);

/* Writes one line of JSON to wherever SILK_STATS points, if it is set. */
void silk_counters_report(const struct silk_counters *frame, unsigned samples);
