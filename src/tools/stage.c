/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tools/stage.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool
find_prefix(char prefix[PATH_MAX])
{
   if (!realpath("/proc/self/exe", prefix))
      return false;
   for (int levels = 0; levels < 2; levels++) {
      char *slash = strrchr(prefix, '/');
      if (!slash)
         return false;
      *slash = 0;
   }
   return true;
}

bool
silk_choose_driver(const char *driver)
{
   char prefix[PATH_MAX] = "", file[PATH_MAX + 64];
   const bool found = find_prefix(prefix);
   snprintf(file, sizeof(file), "%s/" SILK_LIBDIR "/libEGL_mesa.so.0", prefix);
   if (!found || access(file, R_OK) != 0) {
      fprintf(stderr, "silkpipe: %s is missing: keep bin and lib side by side\n", file);
      return false;
   }
   if (strpbrk(prefix, ":;")) {
      fprintf(stderr, "silkpipe: the loader cannot use a path with : or ; in it: %s\n", prefix);
      return false;
   }

   const char *others = getenv("LD_LIBRARY_PATH");
   char *path;
   if (asprintf(&path, "%s/" SILK_LIBDIR "%s%s", prefix, others && *others ? ":" : "",
                others ? others : "") < 0)
      return false;
   setenv("LD_LIBRARY_PATH", path, 1);
   free(path);

   snprintf(file, sizeof(file), "%s/" SILK_DATADIR "/glvnd/egl_vendor.d/50_mesa.json", prefix);
   setenv("__EGL_VENDOR_LIBRARY_FILENAMES", file, 1);
   setenv("__GLX_VENDOR_LIBRARY_NAME", "mesa", 1);
   setenv("LIBGL_ALWAYS_SOFTWARE", "1", 1);
   unsetenv("LIBGL_ALWAYS_INDIRECT");
   unsetenv("MESA_LOADER_DRIVER_OVERRIDE");

   /* silkpipe is the default in these libraries. Any other copy of Mesa below us, as in an X
    * server, would fail on its name. */
   if (strcmp(driver, "silkpipe") == 0)
      unsetenv("GALLIUM_DRIVER");
   else
      setenv("GALLIUM_DRIVER", driver, 1);
   return true;
}
