/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* silkpipe: runs a program on the driver, with a flag for each setting. */
#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/bits.h"
#include "config/settings.h"
#include "tools/launcher/headless.h"
#include "tools/stage.h"

static const struct {
   const char *flag, *variable, *value, *meaning;
} settings[] = {
   {"samples", "SILK_SAMPLES", "N", "forced samples: 1, 2, 4, 8, 16, 64 or 256"},
   {"force", "SILK_FORCE", "all|always|window", "what gets them (all)"},
   {"min-samples", "SILK_MIN_SAMPLES", "N", "raises a program's own samples to 2, 4, 8 or 16"},
   {"cutouts", "SILK_CUTOUTS", "MODE", "sharp or smooth, for foliage and impostors (sharp)"},
   {"aa", "SILK_AA", "MODE", "msaa, ssaa, adaptive or bounded (msaa)"},
   {"budget-ms", "SILK_BUDGET_MS", "MS", "time for adaptive refinement in a frame (no limit)"},
   {"table", "SILK_TABLE", "N", "colours in a bounded entry: 1 to 16 (3)"},
   {"pattern", "SILK_PATTERN", "NAME",
    "rotated, rotated:DEGREES, ordered, sheared, net,\n"
    "                         jittered, poisson, or x,y;x,y;... (rotated)"},
   {"transparency", "SILK_TRANSPARENCY", "MODE", "blend, screen or object (blend)"},
   {"fov", "SILK_FOV", "DEGREES", "vertical field of view, if object must guess it (60)"},
   {"threads", "SILK_THREADS", "N", "threads that draw (the CPUs allowed)"},
   {"simd", "SILK_SIMD", "PATH", "avx512, avx2 or generic (the best)"},
   {"stats", "SILK_STATS", "FILE", "append counters as JSON Lines; - is standard error"},
   {"debug", "SILK_DEBUG", "FLAGS", "log says what was forced; help lists the others"},
};

enum { HEADLESS = SILK_COUNT(settings), HELP, VERSION, OPTIONS };

static void
print_help(void)
{
   printf("usage: silkpipe [OPTION...] PROGRAM [ARGUMENT...]\n\n"
          "Runs PROGRAM with OpenGL drawn by silkpipe, on the CPU. For example:\n"
          "  silkpipe --samples 16 openscad -o part.png part.scad\n\n");
   for (unsigned i = 0; i < SILK_COUNT(settings); i++) {
      printf("  --%s %-*s %s\n", settings[i].flag, 19 - (int)strlen(settings[i].flag),
             settings[i].value, settings[i].meaning);
   }
   printf("  --headless             run under a private Xvfb that ends with PROGRAM\n"
          "  --help, --version\n\n"
          "Each setting is also an environment variable: --samples is SILK_SAMPLES.\n");
}

static int
execute(char **command)
{
   if (!silk_choose_driver("silkpipe"))
      return 126;
   execvp(command[0], command);
   const int error = errno;
   fprintf(stderr, "silkpipe: cannot run %s: %s\n", command[0], strerror(error));
   return error == ENOENT ? 127 : 126;
}

/* The program may change its directory before the driver writes. */
static void
anchor_stats_path(const char *path)
{
   char *directory = getcwd(NULL, 0), *whole;
   if (directory && path[0] && path[0] != '/' && strcmp(path, "-") != 0 &&
       asprintf(&whole, "%s/%s", directory, path) > 0) {
      setenv("SILK_STATS", whole, 1);
      free(whole);
   }
   free(directory);
}

int
main(int argc, char **argv)
{
   struct option options[OPTIONS + 1] = {
      [HEADLESS] = {"headless", no_argument, NULL, HEADLESS},
      [HELP] = {"help", no_argument, NULL, HELP},
      [VERSION] = {"version", no_argument, NULL, VERSION},
   };
   for (int i = 0; i < HEADLESS; i++)
      options[i] = (struct option){settings[i].flag, required_argument, NULL, i};

   bool headless = false;
   for (int option; (option = getopt_long(argc, argv, "+h", options, NULL)) != -1;) {
      if (option == HELP || option == 'h') {
         print_help();
         return 0;
      }
      if (option == VERSION) {
         printf("silkpipe %s\n", SILK_VERSION);
         return 0;
      }
      if (option > HEADLESS) {
         fprintf(stderr, "Try silkpipe --help.\n");
         return 2;
      }
      if (option == HEADLESS)
         headless = true;
      else
         setenv(settings[option].variable, optarg, 1);
   }

   static struct silk_settings checked;
   if (!silk_settings_read(&checked))
      return 2;
   if (optind == argc && (checked.debug & SILK_DEBUG_HELP))
      return 0;
   if (optind == argc) {
      fprintf(stderr, "silkpipe: name a program to run. Try silkpipe --help.\n");
      return 2;
   }
   anchor_stats_path(checked.stats_path);
   return headless && !silk_start_display() ? 126 : execute(argv + optind);
}
