/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The sample positions of each kind of pattern. */
#pragma once

#include "config/settings.h"

bool silk_positions_vary(const struct silk_pattern_choice *choice, unsigned count);

/* Positions are x, y from the pixel's corner, in 1/256 pixel. Except in a user's list, every prefix
 * is well spread. `pixel` seeds the kinds that vary. */
void silk_positions(const struct silk_pattern_choice *choice, unsigned count, unsigned pixel,
                    uint8_t (*out)[2]);

/* Renumbers up to sixteen samples so that those whose numbers end in the same bits
 * share a part of the pixel, which each further bit halves. */
void silk_positions_nest(unsigned count, uint8_t (*positions)[2]);
