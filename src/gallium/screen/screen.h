/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Makes and destroys screens. */
#pragma once

#include "gallium/objects/technique.h"

/* `techniques` ends with NULL. Returns NULL if memory runs out. */
struct pipe_screen *silk_create_screen(struct sw_winsys *winsys,
                                       const struct silk_technique *const *techniques);

bool silk_is_our_screen(const struct pipe_screen *screen);
