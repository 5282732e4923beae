/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tools/bench/run.h"

#include <ftw.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

struct bench_result {
   const struct bench_scene *scene;
   struct bench_setup setup; /* with a real sample count */
   enum bench_method method;
   double values[BENCH_FIGURES][BENCH_MAX_ROUNDS];
};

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
take_turn(struct bench_request request, const struct bench_result *result)
{
   const struct bench_setup *setup = &result->setup;
   request.scene = result->scene;
   request.driver = setup->driver;
   request.samples = setup->samples;
   request.load = setup->tenfold ? 10 : 1;
   request.stages = result->method == BENCH_STAGES;
   return result->method == BENCH_STARTS ? time_starts(request, setup)
                                         : run_child(&request, setup, NULL);
}

static bool
texts_are_equal(const char *a, const char *b)
{
   return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool
setups_are_equal(const struct bench_setup *a, const struct bench_setup *b)
{
   return texts_are_equal(a->driver, b->driver) && a->samples == b->samples &&
          texts_are_equal(a->setting, b->setting) && texts_are_equal(a->value, b->value) &&
          a->tenfold == b->tenfold;
}

/* Adds the result, unmeasured, if the run does not have it. */
static struct bench_result *
find_result(struct bench_run *run, const struct bench_scene *scene, struct bench_setup setup,
            enum bench_method method)
{
   if (setup.samples == BENCH_ASKED)
      setup.samples = run->request.samples;
   for (size_t i = 0; i < run->result_count; i++) {
      struct bench_result *result = &run->results[i];
      if (result->scene == scene && result->method == method &&
          setups_are_equal(&result->setup, &setup))
         return result;
   }

   run->results = reallocarray(run->results, run->result_count + 1, sizeof(*run->results));
   if (!run->results)
      bench_fail("out of memory", "");
   run->results[run->result_count] =
      (struct bench_result){.scene = scene, .setup = setup, .method = method};
   return &run->results[run->result_count++];
}

static bool
shows(const struct bench_run *run, const struct bench_group *group, const struct bench_scene *scene)
{
   const char *const *name = bench_scenes_of(run, group);
   while (*name && strcmp(*name, scene->name) != 0)
      name++;
   return *name && run->groups >> (group - bench_groups) & 1;
}

/* The set-ups take turns, so that a change in the machine's speed meets them all. */
static void
measure_what_is_new(struct bench_run *run, const struct bench_scene *scene)
{
   const size_t first = run->result_count;
   for (const struct bench_group *group = bench_groups; group->name; group++) {
      for (int s = 0; shows(run, group, scene) && group->setups[s].driver; s++)
         find_result(run, scene, group->setups[s], group->method);
   }

   fflush(stdout);
   for (int round = 0; round < run->rounds; round++) {
      for (size_t i = first; i < run->result_count; i++) {
         const struct bench_figures figures = take_turn(run->request, &run->results[i]);
         for (int f = 0; f < BENCH_FIGURES; f++)
            run->results[i].values[f][round] = figures.value[f];
      }
   }
}

struct bench_figures
bench_find_figures(struct bench_run *run, const struct bench_scene *scene,
                   const struct bench_group *group, int setup)
{
   measure_what_is_new(run, scene);
   struct bench_result *result = find_result(run, scene, group->setups[setup], group->method);
   struct bench_figures medians;
   for (int f = 0; f < BENCH_FIGURES; f++)
      medians.value[f] = bench_median(result->values[f], run->rounds);
   return medians;
}
