/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Markers: the messages by which a program steers the draws that follow. */

#pragma once

#include "base/settings.h"

/* Applies a marker, which need not end in a zero. One that is not ours is ignored. One that is ours
 * and bad is reported, changes nothing, and returns false. */
bool silk_apply_marker(struct silk_steering *steering, const char *text, size_t length);
