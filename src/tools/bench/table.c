/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Prints a run's figures as Markdown. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tools/bench/run.h"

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
print_row(struct bench_run *run, const struct bench_group *group, const struct bench_scene *scene,
          double logs[BENCH_MAX_COLUMNS])
{
   struct bench_figures medians[BENCH_MAX_SETUPS] = {0};
   for (int s = 0; group->setups[s].driver; s++)
      medians[s] = bench_find_figures(run, scene, group, s);
   printf("| %-9s |", scene->name);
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

static void
print_group(struct bench_run *run, const struct bench_group *group)
{
   print_head(group, run->request.samples);
   double logs[BENCH_MAX_COLUMNS] = {0};
   int rows = 0;
   for (const char *const *name = bench_scenes_of(run, group); *name; name++) {
      const struct bench_scene *scene = bench_find_scene(*name);
      if (scene->file && access(scene->file, R_OK) != 0) {
         printf("| %-9s | needs Debian's %s |\n", *name, scene->package);
         continue;
      }
      print_row(run, group, scene, logs);
      rows++;
   }
   if (rows > 1 && group->method != BENCH_STAGES)
      print_means(group, logs, rows);
}

void
bench_print_tables(struct bench_run *run)
{
   for (unsigned i = 0; bench_groups[i].name; i++) {
      if (!(run->groups >> i & 1))
         continue;
      print_group(run, &bench_groups[i]);
      if (run->groups >> (i + 1))
         putchar('\n');
   }
}
