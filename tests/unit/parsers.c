/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Feeds mutations of good values to the parsers of settings and markers.
 * The arguments are a seed and the number of rounds. */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/bits.h"
#include "base/cpu.h"
#include "check.h"
#include "config/markers.h"
#include "config/settings.h"

#define TEXT_B 20000

/* Good values, with bars between. */
static const struct {
   const char *name, *values;
} variables[] = {
   {"SILK_SAMPLES", "1|2|4|8|16|64|256"},
   {"SILK_FORCE", "all|always|window"},
   {"SILK_MIN_SAMPLES", "2|4|8|16"},
   {"SILK_CUTOUTS", "sharp|smooth"},
   {"SILK_AA", "msaa|ssaa|adaptive|bounded"},
   {"SILK_BUDGET_MS", "0|4|16.6|1e300"},
   {"SILK_TABLE", "1|3|16"},
   {"SILK_PATTERN", "rotated|rotated:26.6|rotated : -360|ordered|sheared|net|jittered|poisson|"
                    "0,0;.5,.999|0.1,0.2; 0.3,0.4; 0.5,0.6; 0.7,0.8;"},
   {"SILK_TRANSPARENCY", "blend|screen|object"},
   {"SILK_FOV", "60|0.001|179.9"},
   {"SILK_THREADS", "0|7|256"},
   {"SILK_SIMD", "generic"},
   {"SILK_STATS", "-|counters.jsonl"},
   {"SILK_DEBUG", "plain|nolate,nopack|log, wide|help"},
   {"SILK_FAIL_ALLOCATION", "1|40+|2147483647"},
};

static const char markers[] = "silk:importance=edges|silk:importance=all|silk:importance=none|"
                              "silk:transparency=blend|silk:transparency=screen|"
                              "silk : transparency = object|silk:fov=45|silk:fov=179.9";

static const char splinters[] = "nan|inf|-|+|0x|e|e999|e-999|.|,|;|:|=| |\t|\n|%s%n|0|32|180|257|"
                                "4294967297|18446744073709551617|0.5,0.5;|silk:|\xc4\xb0";

struct text {
   size_t length;
   char bytes[TEXT_B + 1];
};

static void
insert_one_of(uint64_t *random, struct text *text, size_t at, const char *list, int times)
{
   int count = 1;
   for (const char *c = list; *c; c++)
      count += *c == '|';
   for (int skipped = random_below(random, count); skipped; skipped--)
      list += strcspn(list, "|") + 1;

   const size_t length = strcspn(list, "|"), total = length * times;
   if (text->length + total > TEXT_B)
      return;
   memmove(text->bytes + at + total, text->bytes + at, text->length - at + 1);
   for (size_t i = 0; i < total; i++)
      text->bytes[at + i] = list[i % length];
   text->length += total;
}

static void
start(uint64_t *random, struct text *text, const char *list)
{
   text->length = 0;
   text->bytes[0] = 0;
   insert_one_of(random, text, 0, list, 1);
}

static void
mutate(uint64_t *random, struct text *text, const char *list)
{
   /* These reach the limits of the parsers' buffers and lists. */
   static const int repeats[] = {2, 12, 14, 60, 62, 252, 254, 255, 4095, 16383};
   const size_t at = random_below(random, (int)text->length + 1);
   const size_t rest = text->length - at;
   switch (random_below(random, 8)) {
   case 0:
      if (rest)
         text->bytes[at] = (char)random_bits(random);
      break;
   case 1:
      memmove(text->bytes + at, text->bytes + at + 1, rest);
      text->length -= rest > 0;
      break;
   case 2:
      text->length = at;
      text->bytes[at] = 0;
      break;
   case 3:
      insert_one_of(random, text, at, list, 1);
      break;
   case 4:
      insert_one_of(random, text, at, splinters,
                    repeats[random_below(random, SILK_COUNT(repeats))]);
      break;
   default:
      insert_one_of(random, text, at, splinters, 1);
   }
}

/* Changes the case, and adds spaces at both ends. */
static void
disguise(uint64_t *random, struct text *text)
{
   for (size_t i = 0; i < text->length; i++)
      text->bytes[i] = (char)(random_below(random, 2) ? toupper : tolower)(text->bytes[i] & 255);
   insert_one_of(random, text, 0, " |\t|\n", random_below(random, 3));
   insert_one_of(random, text, text->length, " |\t|\r\n", random_below(random, 3));
}

static FILE *real_stderr;
static char printed[4096];

static void
start_listening(void)
{
   memset(printed, 0, sizeof(printed));
   real_stderr = stderr;
   stderr = fmemopen(printed, sizeof(printed) - 1, "w");
}

/* Returns the number of lines printed, each of which must be whole, printable and the driver's. */
static unsigned
stop_listening(void)
{
   fclose(stderr);
   stderr = real_stderr;
   unsigned lines = 0;
   for (const char *c = printed; *c; c++, lines++) {
      CHECK(!strncmp(c, "silkpipe: ", 10), "%s", printed);
      while ((unsigned char)*c >= ' ')
         c++;
      CHECK(*c == '\n', "%s", printed);
   }
   return lines;
}

static bool
overrides_is_in_range(const struct silk_overrides *overrides)
{
   return overrides->importance <= SILK_IMPORTANCE_NONE &&
          overrides->transparency <= SILK_TRANSPARENCY_OBJECT && overrides->fov_degrees > 0 &&
          overrides->fov_degrees < 180;
}

static bool
same_overrides(const struct silk_overrides *a, const struct silk_overrides *b)
{
   return a->importance == b->importance && a->transparency == b->transparency &&
          a->fov_degrees == b->fov_degrees;
}

static bool
is_sample_count(unsigned count)
{
   return count == 2 || count == 4 || count == 8 || count == 16 || count == 64 || count == 256;
}

static bool
settings_are_in_range(const struct silk_settings *s)
{
   const struct silk_pattern_choice *pattern = &s->pattern;
   return (s->samples <= 1 || is_sample_count(s->samples)) && s->aa <= SILK_AA_ADAPTIVE &&
          s->table_size >= 1 && s->table_size <= 16 && s->budget_us <= INT64_MAX &&
          overrides_is_in_range(&s->overrides) && pattern->kind <= SILK_PATTERN_LIST &&
          fabs(pattern->degrees) <= 360 &&
          (pattern->kind != SILK_PATTERN_LIST || is_sample_count(pattern->count)) &&
          s->threads <= SILK_MAX_THREADS && s->isa <= silk_cpu_best_isa() &&
          s->failing_allocation <= INT32_MAX && memchr(s->stats_path, 0, sizeof(s->stats_path));
}

/* A path keeps its case. */
static bool
same_settings(const struct silk_settings *a, const struct silk_settings *b)
{
   const struct silk_pattern_choice *p = &a->pattern, *q = &b->pattern;
   return a->samples == b->samples && a->windows_only == b->windows_only &&
          a->ignores_opt_out == b->ignores_opt_out && a->min_samples == b->min_samples &&
          a->smooths_cutouts == b->smooths_cutouts && a->aa == b->aa &&
          a->table_size == b->table_size && a->has_budget == b->has_budget &&
          a->budget_us == b->budget_us && same_overrides(&a->overrides, &b->overrides) &&
          p->kind == q->kind && p->nested == q->nested && p->degrees == q->degrees &&
          p->count == q->count && !memcmp(p->positions, q->positions, sizeof(p->positions)) &&
          a->threads == b->threads && a->isa == b->isa && a->debug == b->debug &&
          a->failing_allocation == b->failing_allocation &&
          a->later_allocations_fail == b->later_allocations_fail &&
          !strcasecmp(a->stats_path, b->stats_path);
}

static struct silk_settings defaults;

static bool
read_setting(const char *name, const char *value, struct silk_settings *settings)
{
   /* Unlike setenv, this keeps no copy of each value. */
   static char entry[TEXT_B + 64];
   snprintf(entry, sizeof(entry), "%s=%s", name, value);
   putenv(entry);
   start_listening();
   const bool accepted = silk_settings_read(settings);
   const unsigned lines = stop_listening();
   unsetenv(name);

   CHECK(settings_are_in_range(settings), "%s", entry);
   if (accepted) {
      CHECK(lines == 0 || settings->debug & SILK_DEBUG_HELP, "%s", entry);
   } else {
      CHECK(same_settings(settings, &defaults), "%s", entry);
      CHECK(lines == 1 && strstr(printed, name) && strstr(printed, "accepts"), "%s", entry);
   }
   return accepted;
}

static bool
fuzz_setting(uint64_t *random)
{
   const int which = random_below(random, SILK_COUNT(variables));
   const char *name = variables[which].name;
   struct silk_settings first, second;
   struct text text;
   start(random, &text, variables[which].values);
   CHECK(read_setting(name, text.bytes, &first), "%s=%s", name, text.bytes);

   for (int i = random_below(random, 3); i >= 0; i--)
      mutate(random, &text, variables[which].values);
   text.length = strlen(text.bytes);
   const bool accepted = read_setting(name, text.bytes, &first);
   disguise(random, &text);
   CHECK(read_setting(name, text.bytes, &second) == accepted && same_settings(&first, &second),
         "%s=%s", name, text.bytes);
   return accepted;
}

/* The copy has no zero after it, so AddressSanitizer sees a read past its end. */
static bool
send_marker(const struct text *text, struct silk_overrides *overrides, unsigned *lines)
{
   char *copy = malloc(SILK_MAX(text->length, 1));
   CHECK(copy, "out of memory");
   memcpy(copy, text->bytes, text->length);
   start_listening();
   const bool accepted = silk_apply_marker(overrides, copy, text->length);
   *lines = stop_listening();
   free(copy);
   CHECK(overrides_is_in_range(overrides), "%s", text->bytes);
   return accepted;
}

/* A bad marker is reported once, and known by the start that the message quotes. */
static bool
is_first_of_its_kind(const struct text *text)
{
   static bool seen[1 << 22];
   uint32_t hash = 0;
   for (size_t i = 0; i < 60 && text->bytes[i]; i++)
      hash = (hash + ((unsigned char)text->bytes[i] < ' ' ? '?' : text->bytes[i])) * 2654435761u;
   const bool first = !seen[hash >> 10];
   seen[hash >> 10] = true;
   return first;
}

static bool
apply_marker(const struct text *text, struct silk_overrides *overrides)
{
   const struct silk_overrides before = *overrides;
   unsigned lines;
   const bool accepted = send_marker(text, overrides, &lines);
   if (accepted) {
      CHECK(lines == 0, "%s", text->bytes);
      CHECK(strcasestr(text->bytes, "silk") || same_overrides(overrides, &before), "%s",
            text->bytes);
      return true;
   }
   CHECK(is_first_of_its_kind(text) ? lines == 1 : lines <= 1, "%s", text->bytes);
   CHECK(!send_marker(text, overrides, &lines) && lines == 0, "%s", text->bytes);
   CHECK(same_overrides(overrides, &before), "%s", text->bytes);
   return false;
}

static bool
fuzz_marker(uint64_t *random)
{
   struct silk_overrides first = defaults.overrides;
   struct text text;
   start(random, &text, markers);
   CHECK(apply_marker(&text, &first), "%s", text.bytes);

   struct silk_overrides second = first;
   for (int i = random_below(random, 3); i >= 0; i--)
      mutate(random, &text, markers);
   const bool accepted = apply_marker(&text, &first);
   disguise(random, &text);
   CHECK(apply_marker(&text, &second) == accepted && same_overrides(&first, &second), "%s",
         text.bytes);
   return accepted;
}

int
main(int argc, char **argv)
{
   CHECK(argc == 3, "give a seed and a number of rounds");
   uint64_t random = strtoull(argv[1], NULL, 10);
   const long rounds = strtol(argv[2], NULL, 10);
   for (unsigned i = 0; i < SILK_COUNT(variables); i++)
      unsetenv(variables[i].name);
   CHECK(silk_settings_read(&defaults), "an unknown setting is in the environment");

   long settings = 0, steerings = 0;
   for (long i = 0; i < rounds; i++) {
      settings += fuzz_setting(&random);
      steerings += fuzz_marker(&random);
   }
   printf("accepted %ld settings and %ld markers, of %ld each\n", settings, steerings, rounds);
   CHECK(SILK_MIN(settings, steerings) > rounds / 20 &&
            SILK_MAX(settings, steerings) < rounds - rounds / 20,
         "the mutations must give both good values and bad ones");
   return 0;
}
