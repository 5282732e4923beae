/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "base/cpu.h"

#if defined(__x86_64__)
#include <cpuid.h>
#endif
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
   unsigned eax, ebx, ecx, edx;
   __cpuid(1, eax, ebx, ecx, edx);
   /* Everything that meson.build lets the kernels use, and FMA and F16C for the shaders. */
   if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi") ||
       !__builtin_cpu_supports("bmi2") || !__builtin_cpu_supports("popcnt") ||
       !__builtin_cpu_supports("fma") || !(ecx & bit_F16C))
      return SILK_ISA_GENERIC;
   if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
       __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
      return SILK_ISA_AVX512;
   return SILK_ISA_AVX2;
#elif defined(__aarch64__)
   return SILK_ISA_NEON;
#else
   return SILK_ISA_GENERIC;
#endif
}

bool
silk_cpu_has_isa(enum silk_isa isa)
{
   const enum silk_isa best = silk_cpu_best_isa();
   return isa == best || isa == SILK_ISA_GENERIC ||
          (isa == SILK_ISA_AVX2 && best == SILK_ISA_AVX512);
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

static unsigned
quota_of_cgroup(const char *root, const char *cgroup)
{
   char folder[PATH_MAX];
   snprintf(folder, sizeof(folder), "%s%s/", root, cgroup);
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

static bool
names_cpu_controller(char *controllers)
{
   for (const char *name; (name = strsep(&controllers, ","));) {
      if (!strcmp(name, "cpu"))
         return true;
   }
   return false;
}

/* A line is a number, a list of controllers and a path, with colons between. The path may have
 * colons of its own, and version 2 lists no controllers. */
unsigned
silk_cpu_quota(const char *membership, const char *root)
{
   FILE *cgroups = fopen(membership, "re");
   if (!cgroups)
      return 0;

   char version_1_root[PATH_MAX];
   snprintf(version_1_root, sizeof(version_1_root), "%s/cpu", root);
   unsigned limit = 0;
   for (char line[PATH_MAX]; fgets(line, sizeof(line), cgroups);) {
      char *path = line;
      line[strcspn(line, "\n")] = 0;
      strsep(&path, ":");
      char *controllers = strsep(&path, ":");
      if (path && !*controllers)
         limit = tighter(limit, quota_of_cgroup(root, path));
      else if (path && names_cpu_controller(controllers))
         limit = tighter(limit, quota_of_cgroup(version_1_root, path));
   }
   fclose(cgroups);
   return limit;
}

unsigned
silk_cpu_count(void)
{
   cpu_set_t allowed;
   const long online = sched_getaffinity(0, sizeof(allowed), &allowed) == 0
                          ? CPU_COUNT(&allowed)
                          : sysconf(_SC_NPROCESSORS_ONLN);
   return tighter(online > 0 ? online : 1, silk_cpu_quota("/proc/self/cgroup", "/sys/fs/cgroup"));
}
