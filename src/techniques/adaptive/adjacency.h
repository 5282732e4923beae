/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Finds which triangles share an edge, in time that is linear in their number. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* `corners` has three vertex numbers for each triangle. Two triangles are neighbours if they run
 * along an edge in opposite directions. Both functions return false if memory runs out. */
bool silk_find_neighbors(const uint32_t *corners, uint32_t triangles, uint32_t (*neighbors)[3]);

/* Gives each vertex the number of the first that has the same hash. */
bool silk_weld_vertices(const uint64_t *hashes, uint32_t count, uint32_t *numbers);
