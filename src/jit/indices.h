/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Lets the lanes of a vector use different samplers, images and blocks.
 *
 * GLSL promises that such an index is the same throughout a draw, so gallivm reads it from one
 * lane. The lanes of a fragment shader's batch can come from several draws. */
#pragma once

#include "compiler/nir/nir.h"

/* Repeats each access that has a computed index, once for each value among the lanes. */
void silk_allow_divergent_indices(nir_shader *nir);
