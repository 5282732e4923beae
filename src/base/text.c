/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "base/text.h"

#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SPACES " \t\r\n\v\f"

static bool
is_space(char c)
{
   return c && strchr(SPACES, c);
}

bool
silk_trim(char *to, size_t capacity, const char *text, size_t length)
{
   for (; length && is_space(*text); length--)
      text++;
   while (length && is_space(text[length - 1]))
      length--;
   if (!length || length >= capacity)
      return false;
   memcpy(to, text, length);
   to[length] = 0;
   return true;
}

/* The C library's comparison follows the locale, and in Turkish "I" is not a capital "i". */
char *
silk_skip_name(const char *text, const char *name)
{
   for (; *name; text++, name++) {
      if ((*text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text) != *name)
         return NULL;
   }
   return (char *)text + strspn(text, SPACES);
}

bool
silk_is_name(const char *text, const char *name)
{
   const char *rest = silk_skip_name(text, name);
   return rest && !*rest;
}

unsigned
silk_find_name(const char *text, const char *const *names, unsigned count)
{
   unsigned i = 0;
   while (i < count && !silk_is_name(text, names[i]))
      i++;
   return i;
}

double
silk_read_number(char **text)
{
   char *start = *text;
   const locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
   if (!plain)
      return NAN;
   const double number = strtod_l(start, text, plain);
   freelocale(plain);
   const bool found = *text != start;
   *text += strspn(*text, SPACES);
   return found ? number : NAN;
}
