/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tools/launcher/variables.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/bits.h"
#include "base/text.h"
#include "tools/stage.h"

struct silk_env_format {
   const char *name;
   const char *first, *next,
      *last;                     /* before the first variable, before the others, and at the end */
   const char *equals, *escaped; /* the second lists the characters that need a backslash */
};

static const struct silk_env_format formats[] = {
   {"sh", "export ", "\"\nexport ", "\"\n", "=\"", "\"\\$`"},
   {"plain", "", "\n", "\n", "=", ""},
   {"docker", "ENV ", "\"\nENV ", "\"\n", "=\"", "\"\\$"},
   {"json", "{\n  \"", "\",\n  \"", "\"\n}\n", "\": \"", "\"\\"},
};

const struct silk_env_format *
silk_find_env_format(const char *name)
{
   char trimmed[16];
   const bool fits = silk_trim(trimmed, sizeof(trimmed), name, strlen(name));
   for (unsigned i = 0; fits && i < SILK_COUNT(formats); i++) {
      if (silk_is_name(trimmed, formats[i].name))
         return &formats[i];
   }
   fprintf(stderr, "silkpipe: --env=\"%s\" is not valid: it accepts sh, plain, docker or json\n",
           name);
   return NULL;
}

static void
print_variable(const struct silk_env_format *format, const char *before, const char *name,
               const char *value)
{
   printf("%s%.*s%s", before, (int)strcspn(name, "="), name, format->equals);
   for (; value && *value; value++)
      printf("%s%c", strchr(format->escaped, *value) ? "\\" : "", *value);
}

void
silk_print_env(const struct silk_env_format *format)
{
   static const char *const if_set[] = {"LD_AUDIT=", "GLIBC_TUNABLES=", "SILK_"};

   /* Not every format can say that a variable is unset, so it is given as empty. */
   const char *const *names = silk_choosing_variables;
   for (unsigned i = 0; names[i]; i++)
      print_variable(format, i ? format->next : format->first, names[i], getenv(names[i]));
   for (unsigned i = 0; i < SILK_COUNT(if_set); i++) {
      for (char **entry = environ; *entry; entry++) {
         if (strncmp(*entry, if_set[i], strlen(if_set[i])) == 0 && strchr(*entry, '='))
            print_variable(format, format->next, *entry, strchr(*entry, '=') + 1);
      }
   }
   fputs(format->last, stdout);
}
