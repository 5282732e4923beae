/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* One run of the benchmark. It measures each figure once, however many tables show it. */
#pragma once

#include <stddef.h>

#include "tools/bench/groups.h"

struct bench_run {
   struct bench_request request;
   unsigned groups;           /* a bit for each of bench_groups */
   const char *const *scenes; /* ends with NULL; if it is empty, each group has its own */
   int rounds;

   struct bench_result *results;
   size_t result_count;
};

static inline const char *const *
bench_scenes_of(const struct bench_run *run, const struct bench_group *group)
{
   return *run->scenes ? run->scenes : group->scenes;
}

/* The medians of a scene in one of a group's set-ups. The first call for a scene measures all that
 * the run's groups need of it. */
struct bench_figures bench_find_figures(struct bench_run *run, const struct bench_scene *scene,
                                        const struct bench_group *group, int setup);

/* Prints each of the run's groups as a Markdown table. */
void bench_print_tables(struct bench_run *run);
