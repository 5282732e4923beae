/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A shader that resolves often depends on nothing but a pixel's palette once it has found that.
 * Where a vector finds the same colours as the one before, as all over a background, it takes that
 * vector's outputs and ends. */
#pragma once

#include "jit/emit/emitter.h"

/* Before the first vector: fills in `e->repeat` if the shader is of that kind. */
void silk_prepare_repeats(struct silk_emitter *e);

/* Once the palette has been found. */
void silk_end_if_repeated(struct silk_emitter *e);
