/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A module for the loader's audit interface (see rtld-audit(7)), which gives a program silkpipe's
 * library for any of the same name. Nothing else outranks an RPATH or an absolute path. */
#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static char folder[PATH_MAX];

unsigned
la_version(unsigned version)
{
   Dl_info self;
   const char *slash = dladdr(folder, &self) ? strrchr(self.dli_fname, '/') : NULL;
   if (!slash)
      return 0;
   snprintf(folder, sizeof(folder), "%.*s", (int)(slash - self.dli_fname), self.dli_fname);
   return version < LAV_CURRENT ? version : LAV_CURRENT;
}

/* The loader holds its lock, and copies the answer. */
char *
la_objsearch(const char *name, uintptr_t *cookie, unsigned flag)
{
   static char ours[PATH_MAX + NAME_MAX];
   (void)cookie;
   if (flag != LA_SER_ORIG)
      return (char *)name;
   snprintf(ours, sizeof(ours), "%s/%s", folder, basename(name));
   return access(ours, R_OK) == 0 ? ours : (char *)name;
}
