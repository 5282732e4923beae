/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* silkpipe-bench: times scenes on silkpipe and on llvmpipe from the same build, and prints tables.
 * Every measurement is a process of its own. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "config/settings.h"
#include "tools/bench/run.h"
#include "tools/stage.h"

static const char usage[] =
   "usage: silkpipe-bench [OPTION...] [SCENE...]\n"
   "  --group NAME    the table to print, or all; can be repeated (exact)\n"
   "  --samples N     silkpipe's samples: 0, 2, 4, 8 or 16 (16)\n"
   "  --size WxH      the frame's size (1280x800)\n"
   "  --rounds N      turns for each driver, of which the median counts (3)\n"
   "  --time MS       how long each turn draws; 0 for the first frame alone (250)\n"
   "  --driver NAME   only time silkpipe or llvmpipe, on one scene, in this process\n"
   "  --picture FILE  with --driver: save the first frame as a PPM file\n"
   "  --load N        with --driver: the load of a scene that has one, up to 10 (1)\n"
   "SILK_* settings pass through.\n";

struct options {
   struct bench_request request;
   unsigned groups; /* a bit for each of bench_groups */
   int rounds;

   /* Set by bench_load_driver alone. */
   int loaded, raw, stages;
};

void
bench_fail(const char *what, const char *detail)
{
   fprintf(stderr, "silkpipe-bench: %s%s\n", what, detail);
   exit(2);
}

void
bench_load_driver(const struct bench_request *request, bool raw)
{
   char size[48], samples[32], load[32], time[32];
   snprintf(size, sizeof(size), "--size=%dx%d", request->width_px, request->height_px);
   snprintf(samples, sizeof(samples), "--samples=%d", request->samples);
   snprintf(load, sizeof(load), "--load=%d", request->load);
   snprintf(time, sizeof(time), "--time=%d", request->time_ms);
   const char *words[16] = {"silkpipe-bench", "--loaded", "--driver", request->driver, size,
                            samples,          load,       time};
   const char **end = words;
   while (*end)
      end++;
   if (raw)
      *end++ = "--raw";
   if (request->stages)
      *end++ = "--stages";
   if (request->picture) {
      *end++ = "--picture";
      *end++ = request->picture;
   }
   *end = request->scene->name;

   /* The real path keeps the process's name, which profilers show. */
   const char *self = realpath("/proc/self/exe", NULL);
   if (self && silk_choose_driver(request->driver))
      execv(self, (char *const *)words);
   bench_fail("cannot load ", request->driver);
}

static _Noreturn void
print_usage(FILE *out, int status)
{
   fprintf(out, "%sThe groups:\n", usage);
   for (const struct bench_group *group = bench_groups; group->name; group++)
      fprintf(out, "  %-15s %s\n", group->name, group->description);
   fputs("The scenes:\n", out);
   for (const struct bench_scene *scene = bench_scenes; scene->name; scene++)
      fprintf(out, "  %-15s %s\n", scene->name, scene->description);
   exit(status);
}

static unsigned
find_groups(const char *name)
{
   unsigned found = 0;
   for (unsigned i = 0; bench_groups[i].name; i++)
      found |= (unsigned)(!strcmp(name, "all") || !strcmp(name, bench_groups[i].name)) << i;
   if (!found)
      bench_fail("see --help for the groups; there is no ", name);
   return found;
}

static int
parse_number(int least, int most, const char *complaint)
{
   char *end;
   const long number = strtol(optarg, &end, 10);
   if (end == optarg || *end || number < least || number > most)
      bench_fail(complaint, optarg);
   return (int)number;
}

static int
parse_samples(void)
{
   static const char complaint[] = "--samples takes 0, 2, 4, 8 or 16, not ";
   const int count = parse_number(0, 16, complaint);
   if (count & (count - 1) || count == 1)
      bench_fail(complaint, optarg);
   return count;
}

static void
parse_size(struct bench_request *request)
{
   char *end;
   const long width = strtol(optarg, &end, 10),
              height = *end == 'x' ? strtol(end + 1, &end, 10) : 0;
   if (*end || width < 1 || height < 1 || width > 16384 || height > 16384)
      bench_fail("--size takes WIDTHxHEIGHT up to 16384, not ", optarg);
   request->width_px = (int)width;
   request->height_px = (int)height;
}

static void
parse_option(int option, struct options *options)
{
   struct bench_request *request = &options->request;
   if (option == 'g')
      options->groups |= find_groups(optarg);
   else if (option == 'n')
      request->samples = parse_samples();
   else if (option == 's')
      parse_size(request);
   else if (option == 'r')
      options->rounds = parse_number(1, BENCH_MAX_ROUNDS, "--rounds takes 1 to 99, not ");
   else if (option == 't')
      request->time_ms = parse_number(0, 3600000, "--time takes 0 to 3600000, not ");
   else if (option == 'l')
      request->load = parse_number(1, 10, "--load takes 1 to 10, not ");
   else if (option == 'd')
      request->driver = optarg;
   else if (option == 'p')
      request->picture = optarg;
   else if (option != 0)
      print_usage(option == 'h' ? stdout : stderr, option == 'h' ? 0 : 2);
}

static struct options
parse_options(int argc, char **argv)
{
   struct options options = {
      .request = {.width_px = 1280, .height_px = 800, .samples = 16, .load = 1, .time_ms = 250},
      .rounds = 3,
   };
   const struct option known[] = {
      {"group", required_argument, NULL, 'g'},
      {"samples", required_argument, NULL, 'n'},
      {"size", required_argument, NULL, 's'},
      {"rounds", required_argument, NULL, 'r'},
      {"time", required_argument, NULL, 't'},
      {"driver", required_argument, NULL, 'd'},
      {"picture", required_argument, NULL, 'p'},
      {"load", required_argument, NULL, 'l'},
      {"loaded", no_argument, &options.loaded, 1},
      {"raw", no_argument, &options.raw, 1},
      {"stages", no_argument, &options.stages, 1},
      {"help", no_argument, NULL, 'h'},
      {0},
   };
   for (int option; (option = getopt_long(argc, argv, "h", known, NULL)) != -1;)
      parse_option(option, &options);
   for (int i = optind; i < argc; i++)
      options.request.scene = bench_find_scene(argv[i]);
   options.request.stages = options.stages;
   return options;
}

/* The driver would fall back from a bad setting, and the figure would be of something else. */
static int
measure_here(const struct options *options)
{
   static struct silk_settings settings;
   if (!silk_settings_read(&settings))
      return BENCH_UNAVAILABLE;

   const struct bench_figures figures = bench_measure(&options->request);
   if (options->raw)
      return fwrite(&figures, sizeof(figures), 1, stdout) != 1;
   printf("%.2f ms a frame, %.0f ms for the first, %.0f MB\n", figures.value[BENCH_FRAME_MS],
          figures.value[BENCH_FIRST_MS], figures.value[BENCH_PEAK_MB]);
   return 0;
}

static void
print_groups(const struct options *options, char **scenes)
{
   struct bench_run run = {.request = options->request,
                           .groups = options->groups ? options->groups : find_groups("exact"),
                           .scenes = (const char *const *)scenes,
                           .rounds = options->rounds};
   bench_print_tables(&run);
   free(run.results);
}

int
main(int argc, char **argv)
{
   const struct options options = parse_options(argc, argv);
   const struct bench_request *request = &options.request;
   if (!request->driver && !request->picture && request->load == 1) {
      print_groups(&options, argv + optind);
      return 0;
   }

   if (!request->driver || argc - optind != 1 || !request->scene || options.groups)
      bench_fail("--driver, --picture and --load need a driver, one scene and no group", "");
   if (request->picture && request->scene->read)
      bench_fail("there is no picture of ", request->scene->name);
   if (!options.loaded)
      bench_load_driver(request, false);
   return measure_here(&options);
}
