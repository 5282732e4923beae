/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What Mesa's DRI front end calls for a swap. OSMesa does not, and so links no X library. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct pipe_context;
struct pipe_resource;

/* Shows a back buffer in an X window once it is drawn, and returns at once. False leaves the swap
 * to the caller, as for any other driver's context. A NULL `display` is the default one. */
bool silk_present(struct pipe_context *pipe, struct pipe_resource *back, const char *display,
                  uint32_t window);
