/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tools/stage.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

const char *const silk_choosing_variables[] = {
   "LD_LIBRARY_PATH",
   "__EGL_VENDOR_LIBRARY_FILENAMES",
   "__GLX_VENDOR_LIBRARY_NAME",
   "LIBGL_ALWAYS_SOFTWARE",
   "LIBGL_ALWAYS_INDIRECT",
   "GALLIUM_DRIVER",
   NULL,
};

static bool
find_prefix(char prefix[PATH_MAX])
{
   /* Unlike /proc/self/exe, this is there in a bare chroot. */
   const char *program;
   const unsigned long address = getauxval(AT_EXECFN);
   memcpy(&program, &address, sizeof(program));
   if (!realpath(program, prefix))
      return false;
   for (int levels = 0; levels < 2; levels++) {
      char *slash = strrchr(prefix, '/');
      if (!slash)
         return false;
      *slash = 0;
   }
   return true;
}

/* NULL after a message, if the libraries are missing. */
static const char *
library_folder(char prefix[PATH_MAX])
{
   static char folder[PATH_MAX + sizeof(SILK_LIBDIR)];
   char file[sizeof(folder) + 32];
   if (!find_prefix(prefix)) {
      fprintf(stderr, "silkpipe: cannot find its own folder\n");
      return NULL;
   }
   snprintf(folder, sizeof(folder), "%s/" SILK_LIBDIR, prefix);
   snprintf(file, sizeof(file), "%s/libEGL_mesa.so.0", folder);
   if (access(file, R_OK) != 0) {
      fprintf(stderr, "silkpipe: %s is missing: keep bin and lib side by side\n", file);
      return NULL;
   }
   if (strpbrk(prefix, ":;")) {
      fprintf(stderr, "silkpipe: the loader cannot use a path with : or ; in it: %s\n", prefix);
      return NULL;
   }
   return folder;
}

void
silk_prepend(const char *variable, const char *item)
{
   const char *others = getenv(variable);
   const size_t length = strlen(item);
   char *list;
   if (!others || !*others) {
      setenv(variable, item, 1);
   } else if ((strcspn(others, ":") != length || strncmp(others, item, length) != 0) &&
              asprintf(&list, "%s:%s", item, others) > 0) {
      setenv(variable, list, 1);
      free(list);
   }
}

const char *
silk_choose_driver(const char *driver)
{
   char prefix[PATH_MAX];
   const char *folder = library_folder(prefix);
   if (!folder)
      return NULL;

   /* The portable build brings libglvnd for systems that lack it. Its libraries do not work with
    * those of another version, so they never hide the system's. */
   char file[2 * PATH_MAX];
   snprintf(file, sizeof(file), "%s/glvnd", folder);
   if (access(file, X_OK) == 0 && !dlopen("libEGL.so.1", RTLD_LAZY))
      silk_prepend("LD_LIBRARY_PATH", file);
   silk_prepend("LD_LIBRARY_PATH", folder);

   /* No other Mesa has these names, so none is found first through a program's RPATH. */
   snprintf(file, sizeof(file), "%s/" SILK_DATADIR "/glvnd/silkpipe.json", prefix);
   setenv("__EGL_VENDOR_LIBRARY_FILENAMES", file, 1);
   setenv("__GLX_VENDOR_LIBRARY_NAME", "silkpipe", 1);
   setenv("LIBGL_ALWAYS_SOFTWARE", "1", 1);
   unsetenv("LIBGL_ALWAYS_INDIRECT");
   unsetenv("MESA_LOADER_DRIVER_OVERRIDE");

   /* silkpipe is the default in these libraries. Any other copy of Mesa below us, as in an X
    * server, would fail on its name. */
   if (strcmp(driver, "silkpipe") == 0)
      unsetenv("GALLIUM_DRIVER");
   else
      setenv("GALLIUM_DRIVER", driver, 1);
   return folder;
}
