/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Control group quotas, from a hierarchy laid out in the folder that is the argument. */
#include <sys/stat.h>

#include "base/cpu.h"
#include "check.h"

static const char *root;

static void
put(const char *folder, const char *name, const char *text)
{
   char path[4096];
   snprintf(path, sizeof(path), "%s%s", root, folder);
   mkdir(path, 0700);
   snprintf(path, sizeof(path), "%s%s/%s", root, folder, name);
   FILE *file = fopen(path, "w");
   CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0, "cannot write %s", path);
}

int
main(int argc, char **argv)
{
   CHECK(argc == 2, "name an empty folder");
   root = argv[1];
   put("/free", "cpu.max", "max 100000\n");
   put("/pod", "cpu.max", "250000 100000\n");
   put("/pod/roomy", "cpu.max", "800000 100000\n");
   put("/pod/tight", "cpu.max", "10000 100000\n");
   put("/old", "cpu.cfs_quota_us", "400000\n");
   put("/old", "cpu.cfs_period_us", "100000\n");
   put("/old/free", "cpu.cfs_quota_us", "-1\n");

   CHECK(silk_cpu_quota(root, "/free") == 0, "no limit");
   CHECK(silk_cpu_quota(root, "/absent") == 0, "no such group");
   CHECK(silk_cpu_quota(root, "/pod") == 3, "a part of a CPU counts as one");
   CHECK(silk_cpu_quota(root, "/pod/roomy") == 3, "a parent limits its children");
   CHECK(silk_cpu_quota(root, "/pod/tight") == 1, "at least one");
   CHECK(silk_cpu_quota(root, "/old/free") == 4, "version 1");
   return 0;
}
