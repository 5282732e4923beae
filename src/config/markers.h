/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Markers: the messages by which a program steers the draws that follow. */

#pragma once

#include <stdbool.h>
#include <stddef.h>

enum silk_transparency {
   SILK_TRANSPARENCY_BLEND,
   SILK_TRANSPARENCY_SCREEN,
   SILK_TRANSPARENCY_OBJECT,
};

/* What markers can change between draws. */
struct silk_overrides {
   enum { SILK_IMPORTANCE_EDGES, SILK_IMPORTANCE_ALL, SILK_IMPORTANCE_NONE } importance;
   enum silk_transparency transparency;
   double fov_degrees;
};

static inline bool
silk_overrides_differ(const struct silk_overrides *a, const struct silk_overrides *b)
{
   return a->importance != b->importance || a->transparency != b->transparency ||
          a->fov_degrees != b->fov_degrees;
}

/* The values that are settings too. A bad one changes nothing, and returns false. */
bool silk_parse_transparency(struct silk_overrides *overrides, char *text);
bool silk_parse_fov(struct silk_overrides *overrides, char *text);

#define SILK_TRANSPARENCY_VALUES "blend, screen or object"
#define SILK_FOV_VALUES          "a number of degrees, above 0 and below 180"

/* Applies a marker, which need not end in a zero. One that is not ours is ignored. One that is ours
 * and bad is reported, changes nothing, and returns false. */
bool silk_apply_marker(struct silk_overrides *overrides, const char *text, size_t length);
