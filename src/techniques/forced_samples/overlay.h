/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Recognises what a program lays over the screen: text, panels and full-screen passes. */
#pragma once

#include "geometry/worker.h"

/* Whether triangle `index` of the range's `count` is half of a rectangle that is aligned with the
 * screen, or covers all that can be drawn. Halves are triangles 2n and 2n + 1. */
silk_alternate_fn silk_is_overlay;
