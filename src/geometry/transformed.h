/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A vertex as the tile stage reads it. */
#pragma once

#include <stdint.h>

/* This header is followed by four floats for each linked varying. */
struct silk_vertex {
   int32_t x_sub, y_sub;
   float z, inverse_w;
};

#define SILK_VERTEX_FLOATS 4
