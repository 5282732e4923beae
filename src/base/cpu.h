/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What the machine offers this process. */
#pragma once

#include <stdbool.h>

#include "base/isa.h"

enum silk_isa silk_cpu_best_isa(void);
bool silk_cpu_has_isa(enum silk_isa isa);

/* The CPUs allowed by the affinity mask and by the cgroup's quota; at least 1. */
unsigned silk_cpu_count(void);

/* The tightest quota, in whole CPUs rounded up, of a process's cgroups and their parents; 0
 * if none. `membership` is a file like /proc/self/cgroup, and `root` is where the hierarchies are
 * mounted. Reads both versions of the interface. */
unsigned silk_cpu_quota(const char *membership, const char *root);
