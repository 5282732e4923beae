/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tools/bench/stages.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "config/counters.h"
#include "config/settings.h"

int
bench_capture_counters(void)
{
   const int file = memfd_create("counters", 0);
   if (file < 0)
      bench_fail("cannot make a file for the counters", "");
   char path[32];
   snprintf(path, sizeof(path), "/proc/self/fd/%d", file);
   setenv("SILK_STATS", path, 1);
   return file;
}

void
bench_discard_counters(int file)
{
   if (ftruncate(file, 0) != 0)
      bench_fail("cannot empty the file of counters", "");
}

static double
sum_ms(FILE *lines, enum silk_counter counter)
{
   char key[64], *line = NULL;
   snprintf(key, sizeof(key), "\"%s\":", silk_counter_name(counter));
   double total_us = 0;
   rewind(lines);
   for (size_t size = 0; getline(&line, &size, lines) > 0;) {
      const char *found = strstr(line, key);
      if (!found)
         bench_fail("the driver does not count ", silk_counter_name(counter));
      total_us += strtod(found + strlen(key), NULL);
   }
   free(line);
   return total_us / 1e3;
}

struct stage {
   double elapsed_ms, busy_ms; /* `busy_ms` is summed over the threads */
};

void
bench_split_time(int file, double total_ms, struct bench_figures *figures)
{
   FILE *lines = fdopen(file, "r");
   if (!lines)
      bench_fail("cannot read the counters", "");
   const struct stage geometry = {sum_ms(lines, SILK_COUNT_GEOMETRY_US),
                                  sum_ms(lines, SILK_COUNT_GEOMETRY_BUSY_US)},
                      tile = {sum_ms(lines, SILK_COUNT_TILE_US),
                              sum_ms(lines, SILK_COUNT_TILE_BUSY_US)};
   const double shading = sum_ms(lines, SILK_COUNT_SHADING_US) / tile.busy_ms,
                store = sum_ms(lines, SILK_COUNT_STORE_US) / tile.busy_ms;
   fclose(lines);

   double *value = figures->value;
   const double threads = fmax(silk_settings()->threads, 1),
                serial_ms = total_ms - geometry.elapsed_ms - tile.elapsed_ms,
                tile_percent = 100 * tile.elapsed_ms / total_ms;
   value[BENCH_SERIAL] = 100 * serial_ms / total_ms;
   value[BENCH_GEOMETRY] = 100 * geometry.elapsed_ms / total_ms;
   value[BENCH_COVERAGE] = tile_percent * (1 - shading - store);
   value[BENCH_SHADING] = tile_percent * shading;
   value[BENCH_STORE] = tile_percent * store;

   /* Workers also run geometry while the program draws, which is outside the elapsed time. */
   value[BENCH_GEOMETRY_BALANCE] =
      100 * fmin(geometry.busy_ms / (threads * geometry.elapsed_ms), 1);
   value[BENCH_TILE_BALANCE] = 100 * tile.busy_ms / (threads * tile.elapsed_ms);
}
