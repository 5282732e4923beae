/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Limits and features. Mesa derives the GL version and the extensions from them. */
#pragma once

#include "gallium/objects/screen.h"

void silk_init_caps(struct pipe_screen *screen);
