/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A group is one table. Each row is a scene, which is measured in a few set-ups that take turns. */
#pragma once

#include "tools/bench/bench.h"

enum { BENCH_MAX_SETUPS = 4, BENCH_MAX_COLUMNS = 12, BENCH_MAX_SCENES = 9, BENCH_MAX_ROUNDS = 99 };

/* In place of a sample count: the one that --samples gives. */
enum { BENCH_ASKED = -1 };

struct bench_setup {
   const char *driver;
   int samples;
   const char *setting, *value; /* an environment variable, if any */
   bool tenfold;                /* ten times the load */
};

struct bench_column {
   const char *head;
   enum bench_figure figure;
   int setup;
   bool is_ratio; /* if so, the figure is divided by that of the set-up `under` */
   int under;
};

enum bench_method {
   BENCH_FRAMES,
   BENCH_STAGES, /* frames, with counters */
   BENCH_STARTS, /* the first frame alone: with an empty shader cache, and then again */
};

/* Each list ends at its first empty entry. */
struct bench_group {
   const char *name, *description;
   enum bench_method method;
   const char *scenes[BENCH_MAX_SCENES + 1];
   struct bench_setup setups[BENCH_MAX_SETUPS + 1];
   struct bench_column columns[BENCH_MAX_COLUMNS + 1];
};

/* Ends with an entry that has no name. */
extern const struct bench_group bench_groups[];

/* Replaces this process with one that has loaded the driver, and measures. That prints a sentence,
 * or writes its struct bench_figures if `raw`. */
_Noreturn void bench_load_driver(const struct bench_request *request, bool raw);
