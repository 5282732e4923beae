/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The second half of compiling in NIR, which runs on any thread. */
#pragma once

#include "compiler/nir/nir.h"

/* Takes what silk_lower_shader() gave. Leaves scalar arithmetic in loop-closed SSA form, with its
 * divergence analysed, and perhaps a preamble. Without `shortcuts` there is no preamble, and no
 * second version for equal samples. `palettes` allows silk_sum_over_palettes(). */
void silk_optimize_shader(nir_shader *nir, bool shortcuts, bool palettes);
