/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Analytic derivatives, as in section 5.3.2 of the A4 paper: a pixel can then be shaded alone. */

#pragma once

#include "compiler/nir/nir.h"

#include "jit/abi/shader.h"

/* For a fragment shader that reads registers. Where a look-up's coordinates are sums, products and
 * quotients of varyings and uniforms, gives it explicit gradients, from registers of the varyings'
 * derivatives. Sets the look-up's `backend_flags`, and the varyings' `deriv_reg`. */
bool silk_differentiate_look_ups(nir_shader *nir, struct silk_shader_info *info);
