/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Finds the textures whose texels a shader treats as ids. */
#pragma once

#include "compiler/nir/nir.h"

/* The 2D textures that are only ever sampled plainly, and whose texels are tested for equality with
 * something that varies: by == or !=, or by |a - b| in a shader that discards. */
uint32_t silk_find_compared_textures(const nir_shader *nir);
