/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "config/markers.h"

#include <string.h>

#include "base/bits.h"
#include "base/log.h"
#include "base/text.h"

static bool
parse_importance(struct silk_overrides *overrides, char *text)
{
   static const char *const names[] = {"edges", "all", "none"};
   const unsigned found = silk_find_name(text, names, SILK_COUNT(names));
   overrides->importance = found < SILK_COUNT(names) ? found : overrides->importance;
   return found < SILK_COUNT(names);
}

bool
silk_parse_transparency(struct silk_overrides *overrides, char *text)
{
   static const char *const names[] = {"blend", "screen", "object"};
   const unsigned found = silk_find_name(text, names, SILK_COUNT(names));
   overrides->transparency = found < SILK_COUNT(names) ? found : overrides->transparency;
   return found < SILK_COUNT(names);
}

bool
silk_parse_fov(struct silk_overrides *overrides, char *text)
{
   const double degrees = silk_read_number(&text);
   const bool good = !*text && degrees > 0 && degrees < 180;
   overrides->fov_degrees = good ? degrees : overrides->fov_degrees;
   return good;
}

static const struct {
   const char *name;
   bool (*parse)(struct silk_overrides *, char *);
   const char *accepts;
} markers[] = {
   {"importance", parse_importance, "edges, all or none"},
   {"transparency", silk_parse_transparency, SILK_TRANSPARENCY_VALUES},
   {"fov", silk_parse_fov, SILK_FOV_VALUES},
};

static bool
is_word(const char *text, const char *end, const char *name)
{
   char word[16];
   return silk_trim(word, sizeof(word), text, end - text) && silk_is_name(word, name);
}

bool
silk_apply_marker(struct silk_overrides *overrides, const char *text, size_t length)
{
   const char *end = text + strnlen(text, length), *colon = memchr(text, ':', end - text);
   if (!colon || !is_word(text, colon, "silk"))
      return true;

   const char *equals = memchr(colon, '=', end - colon);
   const int shown = (int)SILK_MIN(end - text, 60);
   for (unsigned i = 0; i < SILK_COUNT(markers); i++) {
      if (!is_word(colon + 1, equals ? equals : end, markers[i].name))
         continue;
      char value[64];
      if (equals && silk_trim(value, sizeof(value), equals + 1, end - equals - 1) &&
          markers[i].parse(overrides, value))
         return true;
      silk_warn_once("marker \"%.*s\" is not valid: it accepts %s", shown, text,
                     markers[i].accepts);
      return false;
   }
   silk_warn_once(
      "marker \"%.*s\" is not known: there are silk:importance, silk:transparency and silk:fov",
      shown, text);
   return false;
}
