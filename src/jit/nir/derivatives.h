/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Finds the varyings whose differences between neighbouring pixels matter. */
#pragma once

#include "compiler/nir/nir.h"

bool silk_is_derivative(const nir_intrinsic_instr *intr);

/* Whether a component reaches a derivative, or the coordinates of a flat texture whose level is
 * implicit, through moves, sums and products. */
bool silk_is_differenced(nir_def *value, unsigned component);
