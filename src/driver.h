/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The one symbol that Mesa's loaders call. */
#pragma once

struct pipe_screen;
struct sw_winsys;

/* `wanted_driver` is the value of GALLIUM_DRIVER, or empty. */
struct pipe_screen *silk_screen_create(struct sw_winsys *winsys, const char *wanted_driver);
