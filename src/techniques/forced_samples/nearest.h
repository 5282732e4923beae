/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Reads single samples of a texture that the program believes to have none. */
#pragma once

#include "surface/fetch.h"

/* The request's `x` and `y` are the bits of texture coordinates. Gives the nearest sample. */
silk_fetch_fn silk_fetch_nearest;
