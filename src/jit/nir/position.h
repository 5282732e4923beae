/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Finds where a vertex shader's position comes from. */
#pragma once

#include "compiler/nir/nir.h"

/* A bit for each attribute that gl_Position depends on. The shader's I/O must be lowered. */
uint32_t silk_find_position_attributes(nir_shader *nir);
