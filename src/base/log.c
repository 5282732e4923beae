/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/settings.h"

static void
print_line(const char *format, va_list arguments)
{
   char line[512];
   vsnprintf(line, sizeof(line), format, arguments);
   for (char *c = line; *c; c++) {
      if ((unsigned char)*c < ' ')
         *c = '?';
   }
   fprintf(stderr, "silkpipe: %s\n", line);
}

void
silk_warn(const char *format, ...)
{
   va_list arguments;
   va_start(arguments, format);
   print_line(format, arguments);
   va_end(arguments);
}

void
silk_log(const char *format, ...)
{
   if (!silk_debug(SILK_DEBUG_LOG))
      return;

   va_list arguments;
   va_start(arguments, format);
   print_line(format, arguments);
   va_end(arguments);
}
