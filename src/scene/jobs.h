/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Cuts a scene's ranges into geometry jobs, and runs them a round at a time.
 *
 * A round ends when its jobs' output reaches a budget, so memory does not grow with the scene. The
 * end of a round is a seam in a mesh, and renews a screen door's masks, so no cut depends on the
 * threads. Workers start on the first round while the program is still drawing. */
#pragma once

#include "config/counters.h"
#include "geometry/bins.h"

/* The most jobs whose output is in memory at once. */
#define SILK_ROUND_JOBS 512

struct silk_scene;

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

/* After a draw call: lets the workers start on what is recorded, if that is enough. */
void silk_jobs_start(struct silk_scene *scene);

/* Finishes a round's geometry, and returns its number of jobs. */
size_t silk_jobs_finish(struct silk_scene *scene, bool *is_last);

/* After the round's tiles. */
void silk_jobs_end_round(struct silk_scene *scene, size_t count, bool is_last);
