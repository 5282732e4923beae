/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "base/log.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

static bool logs;

void
silk_enable_log(void)
{
   logs = true;
}

/* Remembers a hash of the line. Once its few places are all taken, another line is forgotten. */
static bool
is_new(const char *line)
{
   static uint64_t seen[4096 + 8];
   uint64_t hash = 1;
   for (; *line; line++)
      hash = (hash + (unsigned char)*line) * 0x9e3779b97f4a7c15u;
   for (unsigned i = 0; i < 8; i++) {
      uint64_t there = 0;
      if (__atomic_compare_exchange_n(&seen[(hash >> 52) + i], &there, hash, false,
                                      __ATOMIC_RELAXED, __ATOMIC_RELAXED) ||
          there == hash)
         return there != hash;
   }
   __atomic_store_n(&seen[hash >> 52], hash, __ATOMIC_RELAXED);
   return true;
}

static void
print_line(bool once, const char *format, va_list arguments)
{
   char line[512];
   vsnprintf(line, sizeof(line), format, arguments);
   for (char *c = line; *c; c++) {
      if ((unsigned char)*c < ' ')
         *c = '?';
   }
   if (!once || is_new(line))
      fprintf(stderr, "silkpipe: %s\n", line);
}

void
silk_warn(const char *format, ...)
{
   va_list arguments;
   va_start(arguments, format);
   print_line(false, format, arguments);
   va_end(arguments);
}

void
silk_warn_once(const char *format, ...)
{
   va_list arguments;
   va_start(arguments, format);
   print_line(true, format, arguments);
   va_end(arguments);
}

void
silk_log(const char *format, ...)
{
   if (!logs)
      return;

   va_list arguments;
   va_start(arguments, format);
   print_line(true, format, arguments);
   va_end(arguments);
}

void
silk_log_reason(const char *reason, const char *format, ...)
{
   if (!logs || !is_new(reason))
      return;

   char subject[256];
   va_list arguments;
   va_start(arguments, format);
   vsnprintf(subject, sizeof(subject), format, arguments);
   va_end(arguments);
   silk_warn("%s: %s", subject, reason);
}
