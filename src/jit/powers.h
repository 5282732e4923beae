/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Makes pow() cheaper where its exponent is a constant. */
#pragma once

#include "compiler/nir/nir.h"

/* Multiplies where the exponent is whole, as in most specular lighting. The shader's arithmetic
 * must be scalar, here and below. */
void silk_expand_powers(nir_shader *nir);

/* A shader that resolves in linear light raises each sample of a pixel to a power, and most pixels
 * have one colour. This keeps the last powers, and skips the work while the samples are the same.
 */
void silk_remember_powers(nir_shader *nir);
