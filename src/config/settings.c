/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "config/settings.h"

#include <ctype.h>

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/bits.h"
#include "base/cpu.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "config/markers.h"

static const struct {
   const char *name;
   unsigned flags;
   const char *meaning;
} debug_flags[] = {
   {"nocompress", SILK_DEBUG_NO_COMPRESS, "store every sample of every pixel"},
   {"noabuffer", SILK_DEBUG_NO_ABUFFER, "keep no edge pixel as a list of fragments"},
   {"nolate", SILK_DEBUG_NO_LATE, "shade fragments that later ones hide"},
   {"nopack", SILK_DEBUG_NO_PACK, "shade each primitive's fragments apart"},
   {"noblocks", SILK_DEBUG_NO_BLOCKS,
    "test, shade, write and fetch pixels singly, and share no work between them"},
   {"nocull", SILK_DEBUG_NO_CULL,
    "send every primitive through the scalar clipper, and to every tile of its box"},
   {"nofuse", SILK_DEBUG_NO_FUSE, "resolve in a pass of its own"},
   {"noocclude", SILK_DEBUG_NO_OCCLUDE,
    "neither reject hidden primitives whole nor draw near ones first"},
   {"nosampler", SILK_DEBUG_NO_SAMPLER, "load every texel of a look-up by itself"},
   {"nospeculate", SILK_DEBUG_NO_SPECULATE, "never try a draw that blends or discards as opaque"},
   {"nostream", SILK_DEBUG_NO_STREAM, "save the tiles of large targets through the cache"},
   {"sync", SILK_DEBUG_SYNC, "draw nothing in the background"},
   {"plain", SILK_DEBUG_PLAIN, "all of the above"},
   {"nodefer", SILK_DEBUG_NO_DEFER, "end a pass at uploads, timers, conditions and small reads"},
   {"nomerge", SILK_DEBUG_NO_MERGE, "shade every visible fragment of an important pixel"},
   {"nopalette", SILK_DEBUG_NO_PALETTE,
    "run a shader's sum over samples once for each, not for each colour"},
   {"nocache", SILK_DEBUG_NO_CACHE, "neither read nor write the disk shader cache"},
   {"perf", SILK_DEBUG_PERF, "name compiled code for perf"},
   {"nir", SILK_DEBUG_NIR, "print each shader's final NIR"},
   {"asm", SILK_DEBUG_ASM, "print all machine code that is compiled"},
   {"hot", SILK_DEBUG_HOT, "compile hot code for every shader at its first draw"},
   {"wide", SILK_DEBUG_WIDE, "compile shaders for 16 lanes, as with AVX-512"},
   {"log", SILK_DEBUG_LOG, "say what gets forced samples or a slow path, and why"},
   {"fragments", SILK_DEBUG_FRAGMENTS, "resolve to a false colour for the colours in a pixel"},
   {"valid", SILK_DEBUG_VALID, "resolve to a grey for the invalid samples of a bounded entry"},
   {"importance", SILK_DEBUG_EXPANDED, "resolve to red where a pixel has kept several colours"},
   {"help", SILK_DEBUG_HELP, "print this list"},
};

const char *
silk_isa_name(enum silk_isa isa)
{
   static const char *const names[SILK_ISA_COUNT] = {"generic", "avx2", "avx512", "neon"};
   return names[isa];
}

/* Returns -1 for anything but a whole number up to `limit`. */
static long
parse_count(const char *text, unsigned long limit)
{
   char *end;
   const unsigned long count = strtoul(text, &end, 10);
   return isdigit((unsigned char)text[0]) && !*end && count <= limit ? (long)count : -1;
}

static bool
is_sample_count(long count)
{
   return count > 0 && !(count & (count - 1)) && count != 32 && count != 128;
}

static bool
parse_samples(struct silk_settings *settings, char *text)
{
   const long count = parse_count(text, SILK_MAX_TOTAL_SAMPLES);
   settings->samples = is_sample_count(count) ? count : 0;
   return settings->samples != 0;
}

static bool
parse_min_samples(struct silk_settings *settings, char *text)
{
   const long count = parse_count(text, 16);
   settings->min_samples = count > 1 && is_sample_count(count) ? count : 0;
   return settings->min_samples != 0;
}

static bool
parse_cutouts(struct silk_settings *settings, char *text)
{
   settings->smooths_cutouts = silk_is_name(text, "smooth");
   return settings->smooths_cutouts || silk_is_name(text, "sharp");
}

static bool
parse_force(struct silk_settings *settings, char *text)
{
   settings->windows_only = silk_is_name(text, "window");
   settings->ignores_opt_out = silk_is_name(text, "always");
   return settings->windows_only || settings->ignores_opt_out || silk_is_name(text, "all");
}

static bool
parse_aa(struct silk_settings *settings, char *text)
{
   static const char *const names[] = {"msaa", "ssaa", "bounded", "adaptive"};
   const unsigned found = silk_find_name(text, names, SILK_COUNT(names));
   settings->aa = found % SILK_COUNT(names);
   return found < SILK_COUNT(names);
}

static bool
parse_table(struct silk_settings *settings, char *text)
{
   const long size = parse_count(text, 16);
   settings->table_size = size > 0 ? size : settings->table_size;
   settings->has_table_size = size > 0;
   return size > 0;
}

static bool
parse_budget(struct silk_settings *settings, char *text)
{
   const double budget_ms = silk_read_number(&text);
   settings->has_budget = !*text && budget_ms >= 0 && isfinite(budget_ms);
   settings->budget_us = settings->has_budget ? (uint64_t)fmin(budget_ms * 1000, 1e15) : 0;
   return settings->has_budget;
}

static bool
parse_transparency(struct silk_settings *settings, char *text)
{
   return silk_parse_transparency(&settings->overrides, text);
}

static bool
parse_fov(struct silk_settings *settings, char *text)
{
   return silk_parse_fov(&settings->overrides, text);
}

static bool
parse_positions(struct silk_pattern_choice *choice, char *text)
{
   for (; *text && choice->count < SILK_MAX_TOTAL_SAMPLES; choice->count++) {
      for (unsigned axis = 0; axis < 2; axis++) {
         const double at = silk_read_number(&text);
         if (!(at >= 0 && at < 1) || (*text != ",;"[axis] && (*text || axis == 0)))
            return false;
         text += *text != 0;
         choice->positions[choice->count][axis] = (uint8_t)fmin(round(at * 256), 255);
      }
   }
   return !*text && choice->count > 1 && is_sample_count(choice->count);
}

static bool
parse_pattern(struct silk_settings *settings, char *text)
{
   static const char *const names[] = {"rotated", "ordered",  "sheared",
                                       "net",     "jittered", "poisson"};
   struct silk_pattern_choice choice = {.kind = silk_find_name(text, names, SILK_COUNT(names))};

   char *rest = silk_skip_name(text, "rotated");
   if (rest && *rest == ':') {
      rest++;
      choice.kind = SILK_PATTERN_TURNED;
      choice.degrees = silk_read_number(&rest);
      if (*rest || !(fabs(choice.degrees) <= 360))
         return false;
   } else if (choice.kind == SILK_COUNT(names)) {
      choice.kind = SILK_PATTERN_LIST;
      if (!parse_positions(&choice, text))
         return false;
   }
   settings->pattern = choice;
   return true;
}

static bool
parse_threads(struct silk_settings *settings, char *text)
{
   const long count = parse_count(text, SILK_MAX_THREADS);
   settings->threads = count < 0 ? settings->threads : count;
   return count >= 0;
}

static bool
parse_simd(struct silk_settings *settings, char *text)
{
   for (enum silk_isa isa = 0; isa < SILK_ISA_COUNT; isa++) {
      if (silk_is_name(text, silk_isa_name(isa)) && silk_cpu_has_isa(isa)) {
         settings->isa = isa;
         return true;
      }
   }
   return false;
}

static bool
parse_stats(struct silk_settings *settings, char *text)
{
   const bool fits = strlen(text) < sizeof(settings->stats_path);
   if (fits)
      memcpy(settings->stats_path, text, strlen(text) + 1);
   return fits;
}

static bool
parse_debug(struct silk_settings *settings, char *text)
{
   unsigned flags = 0;
   for (char *word, *rest = text; (word = strtok_r(rest, ", \t", &rest));) {
      unsigned i = 0;
      while (i < SILK_COUNT(debug_flags) && !silk_is_name(word, debug_flags[i].name))
         i++;
      if (i == SILK_COUNT(debug_flags))
         return false;
      flags |= debug_flags[i].flags;
   }
   settings->debug = flags;
   return flags != 0;
}

static bool
parse_failure(struct silk_settings *settings, char *text)
{
   char *last = text + strlen(text) - 1;
   const bool goes_on = *last == '+';
   if (goes_on)
      *last = 0;
   const long number = parse_count(text, INT32_MAX);
   settings->failing_allocation = SILK_MAX(number, 0);
   settings->later_allocations_fail = goes_on && number > 0;
   return number > 0;
}

static bool
read_one(struct silk_settings *settings, const char *name,
         bool (*parse)(struct silk_settings *, char *), const char *accepts)
{
   const char *value = getenv(name);
   if (!value)
      return true;

   char text[SILK_MAX_TOTAL_SAMPLES * 64];
   if (silk_trim(text, sizeof(text), value, strlen(value)) && parse(settings, text))
      return true;
   silk_warn("%s=\"%.40s\" is not valid: it accepts %s", name, value, accepts);
   return false;
}

bool
silk_settings_read(struct silk_settings *settings)
{
   static const char *const simd_choices[SILK_ISA_COUNT] = {
      "generic on this CPU",
      "avx2 or generic on this CPU",
      "avx512, avx2 or generic",
      "neon or generic",
   };
   const unsigned cpus = silk_cpu_count();
   *settings = (struct silk_settings){
      .table_size = 3,
      .overrides.fov_degrees = 60,
      .threads = SILK_MIN(cpus, SILK_MAX_THREADS),
      .isa = silk_cpu_best_isa(),
   };

   char flag_choices[384] = "a comma-separated list of";
   for (unsigned i = 0; i < SILK_COUNT(debug_flags); i++) {
      const size_t used = strlen(flag_choices);
      snprintf(flag_choices + used, sizeof(flag_choices) - used, "%s %s", i ? "," : "",
               debug_flags[i].name);
   }

   bool good = read_one(settings, "SILK_SAMPLES", parse_samples, "1, 2, 4, 8, 16, 64 or 256");
   good &= read_one(settings, "SILK_FORCE", parse_force, "all, always or window");
   good &= read_one(settings, "SILK_MIN_SAMPLES", parse_min_samples, "2, 4, 8 or 16");
   good &= read_one(settings, "SILK_CUTOUTS", parse_cutouts, "sharp or smooth");
   good &= read_one(settings, "SILK_AA", parse_aa, "msaa, ssaa, adaptive or bounded");
   good &= read_one(settings, "SILK_BUDGET_MS", parse_budget, "a number of milliseconds, from 0");
   good &= read_one(settings, "SILK_TABLE", parse_table, "a whole number from 1 to 16");
   good &= read_one(
      settings, "SILK_PATTERN", parse_pattern,
      "rotated, rotated:DEGREES from -360 to 360, ordered, sheared, net, jittered, poisson, "
      "or 2, 4, 8, 16, 64 or 256 positions x,y;x,y;... from 0 to below 1");
   good &= read_one(settings, "SILK_TRANSPARENCY", parse_transparency, SILK_TRANSPARENCY_VALUES);
   good &= read_one(settings, "SILK_FOV", parse_fov, SILK_FOV_VALUES);
   /* This one is llvmpipe's, and scripts carry it for either driver, so a bad value stops nothing.
    */
   if (!getenv("SILK_THREADS"))
      read_one(settings, "LP_NUM_THREADS", parse_threads, "a whole number from 0 to 256");
   good &= read_one(settings, "SILK_THREADS", parse_threads, "a whole number from 0 to 256");
   good &= read_one(settings, "SILK_SIMD", parse_simd, simd_choices[settings->isa]);
   good &= read_one(settings, "SILK_STATS", parse_stats, "a file's path, or - for standard error");
   good &= read_one(settings, "SILK_DEBUG", parse_debug, flag_choices);
   good &= read_one(settings, "SILK_FAIL_ALLOCATION", parse_failure,
                    "a whole number from 1, which + may follow");
   settings->pattern.nested = settings->aa == SILK_AA_BOUNDED;

   if (settings->debug & SILK_DEBUG_HELP) {
      for (unsigned i = 0; i < SILK_COUNT(debug_flags); i++)
         silk_warn("SILK_DEBUG=%-11s %s", debug_flags[i].name, debug_flags[i].meaning);
   }
   return good;
}

void
silk_settings_warn_unused(const struct silk_settings *settings)
{
   if (settings->has_budget && settings->aa != SILK_AA_ADAPTIVE)
      silk_warn_once("SILK_BUDGET_MS has no effect without SILK_AA=adaptive");
   if (settings->has_table_size && settings->aa != SILK_AA_BOUNDED)
      silk_warn_once("SILK_TABLE has no effect without SILK_AA=bounded");
   if (settings->windows_only && !settings->samples)
      silk_warn_once("SILK_FORCE has no effect without SILK_SAMPLES");
}

static struct silk_settings process_settings;

static void
read_process_settings(void)
{
   silk_settings_read(&process_settings);
   silk_fail_allocation(process_settings.failing_allocation,
                        process_settings.later_allocations_fail);
   if (process_settings.debug & SILK_DEBUG_LOG)
      silk_enable_log();
}

const struct silk_settings *
silk_settings(void)
{
   static pthread_once_t once = PTHREAD_ONCE_INIT;
   pthread_once(&once, read_process_settings);
   return &process_settings;
}
