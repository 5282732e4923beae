/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Runs a group's measurements, each in a process of its own, and prints them as Markdown. */
#include <ftw.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tools/bench/groups.h"

/* `cache` is a folder for the shader cache, or NULL for the user's own. */
static struct bench_figures
run_child(const struct bench_request *request, const struct bench_setup *setup, const char *cache)
{
   int ends[2], status = 0;
   const pid_t child = pipe(ends) == 0 ? fork() : -1;
   if (child == 0) {
      dup2(ends[1], STDOUT_FILENO);
      if (setup->setting)
         setenv(setup->setting, setup->value, 1);
      if (cache) {
         setenv("MESA_SHADER_CACHE_DIR", cache, 1);
         setenv("MESA_SHADER_CACHE_DISABLE", "false", 1);
      }
      bench_load_driver(request, true);
   }
   if (child < 0 || waitpid(child, &status, 0) < 0)
      bench_fail("cannot start a process", "");
   close(ends[1]);

   struct bench_figures figures;
   if (WIFEXITED(status) && WEXITSTATUS(status) == BENCH_UNAVAILABLE) {
      for (int i = 0; i < BENCH_FIGURES; i++)
         figures.value[i] = NAN;
   } else if (status || read(ends[0], &figures, sizeof(figures)) != sizeof(figures)) {
      bench_fail("could not time ", request->scene->name);
   }
   close(ends[0]);
   return figures;
}

static int
remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
   (void)status, (void)type, (void)place;
   return remove(path);
}

static struct bench_figures
time_starts(struct bench_request request, const struct bench_setup *setup)
{
   const char *temporary = getenv("TMPDIR");
   char cache[PATH_MAX];
   snprintf(cache, sizeof(cache), "%s/silkpipe-bench-XXXXXX", temporary ? temporary : "/tmp");
   if (!mkdtemp(cache))
      bench_fail("cannot make ", cache);
   request.time_ms = 0;
   struct bench_figures figures = run_child(&request, setup, cache);
   figures.value[BENCH_AGAIN_MS] = run_child(&request, setup, cache).value[BENCH_FIRST_MS];
   nftw(cache, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
   return figures;
}

static struct bench_figures
run_setup(struct bench_request request, const struct bench_setup *setup, enum bench_method method)
{
   request.driver = setup->driver;
   request.samples = setup->samples == BENCH_ASKED ? request.samples : setup->samples;
   request.load = setup->tenfold ? 10 : 1;
   request.stages = method == BENCH_STAGES;
   return method == BENCH_STARTS ? time_starts(request, setup) : run_child(&request, setup, NULL);
}

/* The set-ups take turns, so that a change in the machine's speed meets them all. */
static void
measure_row(const struct bench_group *group, const struct bench_request *request, int rounds,
            struct bench_figures medians[BENCH_MAX_SETUPS])
{
   static double values[BENCH_MAX_SETUPS][BENCH_FIGURES][BENCH_MAX_ROUNDS];
   for (int round = 0; round < rounds; round++) {
      for (int s = 0; group->setups[s].driver; s++) {
         const struct bench_figures figures = run_setup(*request, &group->setups[s], group->method);
         for (int f = 0; f < BENCH_FIGURES; f++)
            values[s][f][round] = figures.value[f];
      }
   }
   for (int s = 0; group->setups[s].driver; s++) {
      for (int f = 0; f < BENCH_FIGURES; f++)
         medians[s].value[f] = bench_median(values[s][f], rounds);
   }
}

static int
width_of(const struct bench_column *column)
{
   const int head = (int)strlen(column->head), least = column->is_ratio ? 5 : 7;
   return head > least ? head : least;
}

static void
print_cell(const struct bench_column *column, double value)
{
   const int width = width_of(column);
   if (isnan(value))
      printf(" %*s |", width, "-");
   else if (column->is_ratio || column->figure == BENCH_FRAME_MS)
      printf(" %*.*f |", width, value < 1 && !column->is_ratio ? 3 : 2, value);
   else
      printf(" %*.*f |", width, column->figure >= BENCH_SERIAL && column->figure <= BENCH_STORE,
             value);
}

static void
print_head(const struct bench_group *group, int samples)
{
   printf("%s: %s.\nTimes are milliseconds. 1x and 4x are sample counts; silkpipe has %d unless "
          "marked.\nA speed-up is llvmpipe's time divided by silkpipe's.\n\n| scene     |",
          group->name, group->description, samples);
   for (const struct bench_column *column = group->columns; column->head; column++)
      printf(" %*s |", width_of(column), column->head);
   printf("\n|-----------|");
   for (const struct bench_column *column = group->columns; column->head; column++) {
      for (int i = 0; i <= width_of(column); i++)
         putchar('-');
      printf(":|");
   }
   putchar('\n');
}

/* Adds the row's ratios to `logs`. */
static void
print_row(const struct bench_group *group, const struct bench_request *request, int rounds,
          double logs[BENCH_MAX_COLUMNS])
{
   struct bench_figures medians[BENCH_MAX_SETUPS] = {0};
   fflush(stdout);
   measure_row(group, request, rounds, medians);
   printf("| %-9s |", request->scene->name);
   for (const struct bench_column *column = group->columns; column->head; column++) {
      double value = medians[column->setup].value[column->figure];
      if (column->is_ratio) {
         value /= medians[column->under].value[column->figure];
         logs[column - group->columns] += log(value);
      }
      print_cell(column, value);
   }
   putchar('\n');
}

static void
print_means(const struct bench_group *group, const double logs[BENCH_MAX_COLUMNS], int rows)
{
   printf("| %-9s |", "geo. mean");
   for (const struct bench_column *column = group->columns; column->head; column++) {
      if (column->is_ratio)
         print_cell(column, exp(logs[column - group->columns] / rows));
      else
         printf(" %*s |", width_of(column), "");
   }
   putchar('\n');
}

void
bench_print_group(const struct bench_group *group, const struct bench_request *request,
                  const char *const *scenes, int rounds)
{
   print_head(group, request->samples);
   double logs[BENCH_MAX_COLUMNS] = {0};
   int rows = 0;
   struct bench_request row = *request;
   for (const char *const *name = *scenes ? scenes : group->scenes; *name; name++) {
      row.scene = bench_find_scene(*name);
      if (row.scene->file && access(row.scene->file, R_OK) != 0) {
         printf("| %-9s | needs Debian's %s |\n", *name, row.scene->package);
         continue;
      }
      print_row(group, &row, rounds, logs);
      rows++;
   }
   if (rows > 1 && group->method != BENCH_STAGES)
      print_means(group, logs, rows);
}
