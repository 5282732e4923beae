/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#pragma once

#include "compiler/nir/nir.h"

/* Moves what is the same in every round of a loop to before it. Unlike nir_opt_licm(), it also
 * moves what follows the loop's test, since our arithmetic and uniform loads cannot fault. */
void silk_hoist_invariants(nir_shader *nir);
