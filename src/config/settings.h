/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The SILK_* environment variables. docs/settings.md describes them for users. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/isa.h"
#include "config/markers.h"

#define SILK_MAX_THREADS       256
#define SILK_MAX_TOTAL_SAMPLES 256

enum silk_pattern_kind {
   SILK_PATTERN_ROTATED,
   SILK_PATTERN_ORDERED,
   SILK_PATTERN_SHEARED,
   SILK_PATTERN_NET,
   SILK_PATTERN_JITTERED,
   SILK_PATTERN_POISSON,
   SILK_PATTERN_TURNED,
   SILK_PATTERN_LIST,
};

struct silk_pattern_choice {
   enum silk_pattern_kind kind;
   bool nested;   /* numbered for bounded entries */
   bool centered; /* a `rotated` pattern has its first sample at the centre */
   double degrees;
   unsigned count; /* of a list */
   uint8_t positions[SILK_MAX_TOTAL_SAMPLES][2];
};

enum silk_aa {
   SILK_AA_MSAA,
   SILK_AA_SSAA,
   SILK_AA_BOUNDED,
   SILK_AA_ADAPTIVE,
};

enum silk_debug {
   SILK_DEBUG_NO_COMPRESS = 1 << 0,
   SILK_DEBUG_NO_LATE = 1 << 1,
   SILK_DEBUG_NO_PACK = 1 << 2,
   SILK_DEBUG_NO_BLOCKS = 1 << 3,
   SILK_DEBUG_NO_CULL = 1 << 4,
   SILK_DEBUG_NO_FUSE = 1 << 5,
   SILK_DEBUG_NO_OCCLUDE = 1 << 6,
   SILK_DEBUG_NO_SAMPLER = 1 << 7,
   SILK_DEBUG_SYNC = 1 << 8,
   SILK_DEBUG_NO_SPECULATE = 1 << 9,
   SILK_DEBUG_NO_STREAM = 1 << 10,
   SILK_DEBUG_NO_ABUFFER = 1 << 11,
   SILK_DEBUG_PLAIN = (1 << 12) - 1,

   SILK_DEBUG_NO_DEFER = 1 << 12,
   SILK_DEBUG_NO_CACHE = 1 << 13,
   SILK_DEBUG_WIDE = 1 << 14,
   SILK_DEBUG_LOG = 1 << 15,
   SILK_DEBUG_FRAGMENTS = 1 << 16,
   SILK_DEBUG_HELP = 1 << 17,
   SILK_DEBUG_VALID = 1 << 18,
   SILK_DEBUG_EXPANDED = 1 << 19,
   SILK_DEBUG_NO_MERGE = 1 << 20,
   SILK_DEBUG_PERF = 1 << 21,
   SILK_DEBUG_NIR = 1 << 22,
   SILK_DEBUG_ASM = 1 << 23,
   SILK_DEBUG_HOT = 1 << 24,
   SILK_DEBUG_NO_PALETTE = 1 << 25,
};

struct silk_settings {
   unsigned samples;     /* forced ones; 0 if unset */
   unsigned min_samples; /* for buffers that ask for any; 0 if unset */
   bool windows_only, ignores_opt_out, smooths_cutouts;
   enum silk_aa aa;
   unsigned table_size;
   bool has_table_size, has_budget;
   uint64_t budget_us;
   struct silk_overrides overrides; /* what a context starts with */
   struct silk_pattern_choice pattern;
   unsigned threads; /* counts the caller's; 0 and 1 both start none */
   enum silk_isa isa;
   unsigned debug;
   unsigned long failing_allocation; /* counted from 1; 0 if none is to fail */
   bool later_allocations_fail;
   char stats_path[4096]; /* empty for none, "-" for standard error */
};

/* Fills in the defaults, then reads the environment. A bad value is reported and leaves its
 * default; returns whether all were good. */
bool silk_settings_read(struct silk_settings *settings);

/* Names each setting that needs another which is not set. */
void silk_settings_warn_unused(const struct silk_settings *settings);

/* The process's settings, read on first use. */
const struct silk_settings *silk_settings(void);

const char *silk_isa_name(enum silk_isa isa);

static inline bool
silk_debug(enum silk_debug flag)
{
   return silk_settings()->debug & flag;
}
