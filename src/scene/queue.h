/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* How far a scene's geometry has got. See scene/jobs.h. */
#pragma once

#include "geometry/bins.h"

/* The most jobs whose output is in memory at once. */
#define SILK_ROUND_JOBS 512

/* Where the cutting of the recorded ranges has got to. */
struct silk_cutter {
   size_t range;
   struct silk_draw_range piece; /* the last one cut; all zero before a range's first */
};

/* The round in hand. All zero is a scene's start. */
struct silk_job_queue {
   size_t measured_ranges, total_size, cut_size;
   struct silk_cutter cutter;
   size_t planned, next, output_B; /* shared with the workers */
   bool failed;
};
