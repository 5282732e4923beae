/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The harness's own parts, which the examples do not need. */
#pragma once

#include "examples/example.h"

/* Makes a context current, on an X11 window if `title` is set and on a pbuffer if it is NULL. */
void example_open(const char *title, int width_px, int height_px, int samples);

/* Shows the frame, at most sixty times a second. Returns false once the user closes the window. */
bool example_present(void);

void example_close(void);

/* Saves the default framebuffer. */
void example_save_png(const char *path, int width_px, int height_px);
