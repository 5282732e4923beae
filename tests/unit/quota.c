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

static unsigned
quota(const char *membership)
{
   char path[4096];
   snprintf(path, sizeof(path), "%s/membership", root);
   put("", "membership", membership);
   return silk_cpu_quota(path, root);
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
   put("/a:b", "cpu.max", "600000 100000\n");
   put("/cpu", "cpu.cfs_quota_us", "-1\n");
   put("/cpu/old", "cpu.cfs_quota_us", "400000\n");
   put("/cpu/old", "cpu.cfs_period_us", "100000\n");
   put("/cpu/old/free", "cpu.cfs_quota_us", "-1\n");
   put("/cpu/pods.slice:cri-containerd:f3", "cpu.cfs_quota_us", "500000\n");
   put("/cpu/pods.slice:cri-containerd:f3", "cpu.cfs_period_us", "100000\n");

   CHECK(quota("0::/free\n") == 0, "no limit");
   CHECK(quota("0::/absent\n") == 0, "no such group");
   CHECK(quota("0::/pod\n") == 3, "a part of a CPU counts as one");
   CHECK(quota("0::/pod/roomy\n") == 3, "a parent limits its children");
   CHECK(quota("0::/pod/tight\n") == 1, "at least one");
   CHECK(quota("0::/a:b") == 6, "a colon in the path");
   CHECK(quota("5:memory:/old\n4:cpu,cpuacct:/old/free\n0::/\n") == 4, "version 1");
   CHECK(quota("4:cpuacct,cpu:/pods.slice:cri-containerd:f3\n") == 5, "as containerd names it");
   CHECK(quota("4:cpuset:/old\n3:memory:/old:cpu:/old\n") == 0, "other controllers");
   CHECK(quota("\nnonsense\n1:cpu\n") == 0, "lines that name no group");
   return 0;
}
