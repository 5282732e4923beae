/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Analytic derivatives, as in section 5.3.2 of the A4 paper: a pixel can then be shaded alone. */

#pragma once

#include "compiler/nir/nir.h"

#include "jit/rows.h"

/* For a fragment shader that reads rows. Where all of a unit's look-ups have coordinates that are
 * sums, products and quotients of varyings and uniforms, gives them explicit gradients, from rows
 * of the varyings' slopes. Sets `analytic_textures`, and the groups' `slope_row`. */
void silk_differentiate_look_ups(nir_shader *nir, struct silk_layout *layout);
