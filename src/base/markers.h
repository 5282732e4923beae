/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Markers: the messages by which a program steers the draws that follow. */

#pragma once

#include "base/settings.h"

/* The values that are settings too. A bad one changes nothing, and returns false. */
bool silk_parse_transparency(struct silk_overrides *overrides, char *text);
bool silk_parse_fov(struct silk_overrides *overrides, char *text);

#define SILK_TRANSPARENCY_VALUES "blend, screen or object"
#define SILK_FOV_VALUES          "a number of degrees, above 0 and below 180"

/* Applies a marker, which need not end in a zero. One that is not ours is ignored. One that is ours
 * and bad is reported, changes nothing, and returns false. */
bool silk_apply_marker(struct silk_overrides *overrides, const char *text, size_t length);
