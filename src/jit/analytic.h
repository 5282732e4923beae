/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Analytic derivatives, as in section 5.3.2 of the A4 paper: a pixel can then be shaded alone. */

#pragma once

#include "compiler/nir/nir.h"

#include "jit/shader_abi.h"

/* For a fragment shader that reads registers. Where all of a unit's look-ups have coordinates that
 * are sums, products and quotients of varyings and uniforms, gives them explicit gradients, from
 * registers of the varyings' derivatives. Sets `analytic_textures`, and the varyings' `deriv_reg`.
 */
void silk_differentiate_look_ups(nir_shader *nir, struct silk_shader_info *info);
