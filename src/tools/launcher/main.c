/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* silkpipe: runs a program on the driver, with a flag for each setting. */
#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/bits.h"
#include "config/settings.h"
#include "tools/launcher/conda.h"
#include "tools/launcher/headless.h"
#include "tools/launcher/variables.h"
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
   {"simd", "SILK_SIMD", "PATH", "avx512, avx2, neon or generic (the best)"},
   {"stats", "SILK_STATS", "FILE", "append counters as JSON Lines; - is standard error"},
   {"debug", "SILK_DEBUG", "FLAGS", "log says what was forced; help lists the others"},
};

enum { HEADLESS = SILK_COUNT(settings), CHECK, ENV, HELP, VERSION, OPTIONS };

static void
print_help(void)
{
   printf("usage: silkpipe [OPTION...] PROGRAM [ARGUMENT...]\n"
          "       silkpipe [OPTION...] --check | --env[=FORMAT]\n\n"
          "Runs PROGRAM with OpenGL drawn by silkpipe, on the CPU. For example:\n"
          "  silkpipe --samples 16 openscad -o part.png part.scad\n\n");
   for (unsigned i = 0; i < SILK_COUNT(settings); i++) {
      printf("  --%s %-*s %s\n", settings[i].flag, 19 - (int)strlen(settings[i].flag),
             settings[i].value, settings[i].meaning);
   }
   printf("  --headless             run under a private Xvfb that ends with PROGRAM\n"
          "  --check                draw a triangle through each platform, and explain a failure\n"
          "  --env[=FORMAT]         print the variables to set: sh, plain, docker or json (sh)\n"
          "  --help, --version\n\n"
          "Each setting is also an environment variable: --samples is SILK_SAMPLES.\n");
}

static int
execute(char **command)
{
   execvp(command[0], command);
   const int error = errno;
   fprintf(stderr, "silkpipe: cannot run %s: %s\n", command[0], strerror(error));
   return error == ENOENT ? 127 : 126;
}

/* The loader reads its path as a process starts, so the check is a program of its own. */
static int
check(const char *folder)
{
   char program[2 * PATH_MAX];
   snprintf(program, sizeof(program), "%s/silkpipe-check", folder);
   return execute((char *[]){program, NULL});
}

static int
refuse(const char *reason)
{
   fprintf(stderr, "silkpipe: %s. Try silkpipe --help.\n", reason);
   return 2;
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
      [CHECK] = {"check", no_argument, NULL, CHECK},
      [ENV] = {"env", optional_argument, NULL, ENV},
      [HELP] = {"help", no_argument, NULL, HELP},
      [VERSION] = {"version", no_argument, NULL, VERSION},
   };
   for (int i = 0; i < HEADLESS; i++)
      options[i] = (struct option){settings[i].flag, required_argument, NULL, i};

   bool headless = false, checks = false;
   const struct silk_env_format *format = NULL;
   for (int option; (option = getopt_long(argc, argv, "+h", options, NULL)) != -1;) {
      if (option == HELP || option == 'h') {
         print_help();
         return 0;
      }
      if (option == VERSION) {
         printf("silkpipe %s\n", SILK_VERSION);
         return 0;
      }
      if (option >= OPTIONS) {
         fprintf(stderr, "Try silkpipe --help.\n");
         return 2;
      }
      if (option == ENV && !(format = silk_find_env_format(optarg ? optarg : "sh")))
         return 2;
      headless |= option == HEADLESS;
      checks |= option == CHECK;
      if (option < HEADLESS)
         setenv(settings[option].variable, optarg, 1);
   }

   static struct silk_settings checked;
   if (!silk_settings_read(&checked))
      return 2;
   const int actions = (optind < argc) + checks + (format != NULL);
   if (!actions)
      return checked.debug & SILK_DEBUG_HELP ? 0 : refuse("name a program to run");
   if (actions > 1)
      return refuse("give only one of a program, --check and --env");
   if (format && headless)
      return refuse("--headless needs a program to run, so --env cannot give it");
   anchor_stats_path(checked.stats_path);
   if (headless && !silk_start_display())
      return 126;
   const char *folder = silk_choose_driver("silkpipe");
   if (!folder)
      return 126;
   silk_outrank_conda(argv[optind], folder);
   if (!format)
      return checks ? check(folder) : execute(argv + optind);
   silk_print_env(format);
   return 0;
}
