/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* silkpipe-bench: times each scene on silkpipe and on llvmpipe from the same build, and prints a
 * table. Every measurement is a process of its own. */
#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tools/bench/bench.h"
#include "tools/stage.h"

enum { ROUNDS = 3 };

static const char usage[] = "usage: silkpipe-bench [OPTION...] [SCENE...]\n"
                            "  --samples N     silkpipe's samples: 0, 2, 4, 8 or 16 (16)\n"
                            "  --size WxH      the frame's size (1280x800)\n"
                            "  --driver NAME   only time silkpipe or llvmpipe, on one scene\n"
                            "  --picture FILE  with --driver: save the first frame as a PPM file\n"
                            "SILK_* settings pass through. The scenes:\n";

void
bench_fail(const char *what, const char *detail)
{
   fprintf(stderr, "silkpipe-bench: %s%s\n", what, detail);
   exit(2);
}

struct figures {
   double frame_ms, first_ms, peak_mb;
};

static struct figures
run_child(struct bench_request request, const char *driver, int samples)
{
   char size[32], count[16], text[128] = "", *rest = text;
   snprintf(size, sizeof(size), "%dx%d", request.width_px, request.height_px);
   snprintf(count, sizeof(count), "%d", samples);
   int ends[2], status = 1;
   const pid_t child = pipe(ends) == 0 ? fork() : -1;
   if (child == 0) {
      dup2(ends[1], STDOUT_FILENO);
      if (silk_choose_driver(driver)) {
         execl("/proc/self/exe", "silkpipe-bench", "--loaded", "--driver", driver, "--size", size,
               "--samples", count, request.scene->name, request.picture ? "--picture" : NULL,
               request.picture, NULL);
      }
      _exit(2);
   }
   if (child < 0 || waitpid(child, &status, 0) < 0 || status ||
       read(ends[0], text, sizeof(text) - 1) <= 0)
      bench_fail("could not time ", request.scene->name);
   close(ends[0]);
   close(ends[1]);

   struct figures figures;
   figures.frame_ms = strtod(rest, &rest);
   figures.first_ms = strtod(rest, &rest);
   figures.peak_mb = strtod(rest, &rest);
   return figures;
}

/* The drivers take turns, and each keeps its best round, which noise disturbs least. */
static void
print_row(struct bench_request request, double log_ratios[2])
{
   struct figures best[3];
   for (int round = 0; round < ROUNDS; round++) {
      const struct figures now[3] = {run_child(request, "llvmpipe", 0),
                                     run_child(request, "llvmpipe", 4),
                                     run_child(request, "silkpipe", request.samples)};
      for (int i = 0; i < 3; i++)
         best[i] = round && best[i].frame_ms < now[i].frame_ms ? best[i] : now[i];
   }
   const double ratios[2] = {best[0].frame_ms / best[2].frame_ms,
                             best[1].frame_ms / best[2].frame_ms};
   printf("| %-9s | %7.2f | %7.2f | %7.2f | %5.2f | %5.2f | %10.0f | %7.0f |\n",
          request.scene->name, best[0].frame_ms, best[1].frame_ms, best[2].frame_ms, ratios[0],
          ratios[1], best[1].peak_mb, best[2].peak_mb);
   fflush(stdout);
   for (int i = 0; i < 2; i++)
      log_ratios[i] += log(ratios[i]);
}

static const struct bench_scene *
find_scene(const char *name)
{
   for (const struct bench_scene *scene = bench_scenes; scene->name; scene++) {
      if (!strcmp(scene->name, name))
         return scene;
   }
   bench_fail("see --help for the scenes; there is no ", name);
}

static void
print_table(struct bench_request request, char **names, int name_count)
{
   printf("Milliseconds a frame: llvmpipe as the peer, and silkpipe at %d samples.\n\n",
          request.samples);
   printf("| scene     | peer 1x | peer 4x |    ours | vs 1x | vs 4x | peer 4x MB | ours MB |\n"
          "|-----------|--------:|--------:|--------:|------:|------:|-----------:|--------:|\n");
   fflush(stdout);
   double log_ratios[2] = {0};
   int rows = 0;
   for (int i = 0; name_count ? i < name_count : bench_scenes[i].name != NULL; i++) {
      request.scene = name_count ? find_scene(names[i]) : &bench_scenes[i];
      if (request.scene->file && access(request.scene->file, R_OK) != 0) {
         printf("| %-9s | needs Debian's %s |\n", request.scene->name, request.scene->package);
         continue;
      }
      print_row(request, log_ratios);
      rows++;
   }
   if (rows) {
      printf("\nGeometric mean: %.2f times the peer's speed at 1 sample, %.2f times at 4.\n",
             exp(log_ratios[0] / rows), exp(log_ratios[1] / rows));
   }
}

static void
parse_option(int option, struct bench_request *request)
{
   char *end;
   if (option == 'n') {
      const long count = strtol(optarg, &end, 10);
      if (end == optarg || *end || count < 0 || count > 16 || (count & (count - 1)) || count == 1)
         bench_fail("--samples takes 0, 2, 4, 8 or 16, not ", optarg);
      request->samples = (int)count;
   } else if (option == 's') {
      const long width = strtol(optarg, &end, 10),
                 height = *end == 'x' ? strtol(end + 1, &end, 10) : 0;
      if (*end || width < 1 || height < 1 || width > 16384 || height > 16384)
         bench_fail("--size takes WIDTHxHEIGHT up to 16384, not ", optarg);
      request->width_px = (int)width;
      request->height_px = (int)height;
   } else if (option == 'd') {
      request->driver = optarg;
   } else if (option == 'p') {
      request->picture = optarg;
   } else if (option != 0) {
      FILE *out = option == 'h' ? stdout : stderr;
      fputs(usage, out);
      for (const struct bench_scene *scene = bench_scenes; scene->name; scene++)
         fprintf(out, "  %-15s %s\n", scene->name, scene->description);
      exit(option == 'h' ? 0 : 2);
   }
}

int
main(int argc, char **argv)
{
   int loaded = 0; /* this is the child, with the driver in its environment */
   const struct option options[] = {
      {"samples", required_argument, NULL, 'n'},
      {"size", required_argument, NULL, 's'},
      {"driver", required_argument, NULL, 'd'},
      {"picture", required_argument, NULL, 'p'},
      {"loaded", no_argument, &loaded, 1},
      {"help", no_argument, NULL, 'h'},
      {0},
   };
   struct bench_request request = {.width_px = 1280, .height_px = 800, .samples = 16};
   for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;)
      parse_option(option, &request);
   for (int i = optind; i < argc; i++)
      request.scene = find_scene(argv[i]);

   if (!request.driver && !request.picture) {
      print_table(request, argv + optind, argc - optind);
   } else if (!request.driver || argc - optind != 1 || !request.scene) {
      bench_fail("--driver and --picture need a driver and one scene", "");
   } else if (loaded) {
      if (request.scene->size_px)
         request.width_px = request.height_px = request.scene->size_px;
      bench_measure(&request);
   } else {
      const struct figures figures = run_child(request, request.driver, request.samples);
      printf("%.2f ms a frame, %.0f ms for the first, %.0f MB\n", figures.frame_ms,
             figures.first_ms, figures.peak_mb);
   }
   return 0;
}
