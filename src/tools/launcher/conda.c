/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tools/launcher/conda.h"

#include <libgen.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/stage.h"

static bool
holds(const char *folder, const char *name)
{
   char path[2 * PATH_MAX];
   snprintf(path, sizeof(path), "%s/%s", folder, name);
   return access(path, F_OK) == 0;
}

static bool
has_rival(const char *environment)
{
   return holds(environment, "lib/libOSMesa.so.8");
}

/* For a folder of programs, from which the program or one of its children may come. */
static bool
has_rival_beside(const char *programs)
{
   char parent[2 * PATH_MAX], environment[PATH_MAX];
   snprintf(parent, sizeof(parent), "%s/..", programs);
   if (!realpath(parent, environment) || !holds(environment, "conda-meta"))
      return false;
   if (holds(environment, "lib/libGL.so.1") && !holds(environment, "lib/libGLdispatch.so.0"))
      fprintf(stderr,
              "silkpipe: GLX programs in %s will not use silkpipe, as its libGL is not libglvnd's. "
              "Update or remove its mesalib.\n",
              environment);
   return has_rival(environment);
}

static bool
has_rival_on_path(void)
{
   const char *variable = getenv("PATH");
   char *path = variable ? strdup(variable) : NULL, *rest = path;
   bool found = false;
   for (const char *folder; (folder = strsep(&rest, ":"));)
      found |= has_rival_beside(folder);
   free(path);
   return found;
}

/* A script may activate any of the user's environments. Conda and mamba both list them here. */
static bool
has_rival_listed(void)
{
   char line[PATH_MAX];
   snprintf(line, sizeof(line), "%s/.conda/environments.txt", getenv("HOME") ? getenv("HOME") : "");
   FILE *list = fopen(line, "re");
   if (!list)
      return false;
   bool found = false;
   while (!found && fgets(line, sizeof(line), list)) {
      line[strcspn(line, "\n")] = 0;
      found = has_rival(line);
   }
   fclose(list);
   return found;
}

/* Auditing is kept from other machines, as it slows library calls before glibc 2.35. */
void
silk_outrank_conda(const char *program, const char *libraries)
{
   char path[2 * PATH_MAX];
   const bool is_beside_program =
      program && strchr(program, '/') && realpath(program, path) && has_rival_beside(dirname(path));
   if (!is_beside_program && !has_rival_on_path() && !has_rival_listed())
      return;
   snprintf(path, sizeof(path), "%s/libsilkpipe_audit.so", libraries);
   silk_prepend("LD_AUDIT", path);

   /* An audited process sizes its threads' storage before it has seen its libraries, and one such
    * as jemalloc would not fit. */
   silk_prepend("GLIBC_TUNABLES", "glibc.rtld.optional_static_tls=16384");
}
