/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "base/cpu.h"

#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum silk_isa
silk_cpu_best_isa(void)
{
#if defined(__x86_64__)
   __builtin_cpu_init();
   if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2") ||
       !__builtin_cpu_supports("fma"))
      return SILK_ISA_GENERIC;
   if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
       __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
      return SILK_ISA_AVX512;
   return SILK_ISA_AVX2;
#else
   return SILK_ISA_GENERIC;
#endif
}

/* Reads up to two numbers from a file. What is absent or no number, such as "max", gives 0. */
static void
read_numbers(const char *folder, const char *name, long numbers[2])
{
   char path[PATH_MAX + 32], text[64] = "";
   snprintf(path, sizeof(path), "%s/%s", folder, name);
   FILE *file = fopen(path, "re");
   if (file) {
      if (!fgets(text, sizeof(text), file))
         text[0] = 0;
      fclose(file);
   }
   char *rest;
   numbers[0] = strtol(text, &rest, 10);
   numbers[1] = strtol(rest, NULL, 10);
}

static unsigned
tighter(unsigned limit, unsigned other)
{
   return !limit || (other && other < limit) ? other : limit;
}

unsigned
silk_cpu_quota(const char *root, const char *group)
{
   char folder[PATH_MAX];
   snprintf(folder, sizeof(folder), "%s%s/", root, group);
   unsigned limit = 0;

   for (char *end; (end = strrchr(folder, '/')) && end >= folder + strlen(root);) {
      *end = 0;
      long quota[2], period[2];
      read_numbers(folder, "cpu.max", quota);
      if (quota[0] <= 0) {
         read_numbers(folder, "cpu.cfs_quota_us", quota);
         read_numbers(folder, "cpu.cfs_period_us", period);
         quota[1] = period[0];
      }
      if (quota[0] > 0 && quota[1] > 0)
         limit = tighter(limit, (quota[0] + quota[1] - 1) / quota[1]);
   }
   return limit;
}

unsigned
silk_cpu_count(void)
{
   cpu_set_t allowed;
   const long online = sched_getaffinity(0, sizeof(allowed), &allowed) == 0
                          ? CPU_COUNT(&allowed)
                          : sysconf(_SC_NPROCESSORS_ONLN);
   unsigned count = online > 0 ? online : 1;

   FILE *groups = fopen("/proc/self/cgroup", "re");
   if (!groups)
      return count;
   for (char line[1024]; fgets(line, sizeof(line), groups);) {
      line[strcspn(line, "\n")] = 0;
      if (!strncmp(line, "0::", 3))
         count = tighter(count, silk_cpu_quota("/sys/fs/cgroup", line + 3));
      else if (strstr(line, ":cpu,") || strstr(line, ":cpu:") || strstr(line, ",cpu:"))
         count = tighter(count, silk_cpu_quota("/sys/fs/cgroup/cpu", strrchr(line, ':') + 1));
   }
   fclose(groups);
   return count;
}
