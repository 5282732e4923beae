/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Loads a shader's inputs from rows, and finds rows for the varyings that it reads. */
#pragma once

#include "compiler/nir/nir_builder.h"

#include "jit/rows.h"

nir_def *silk_load_row(nir_builder *b, unsigned row);

/* Also notes in the layout that the rows must be filled. */
nir_def *silk_load_system(nir_builder *b, struct silk_layout *layout, unsigned row, unsigned count);

/* `source` is 4 * varying slot + component. Returns its row, giving it a place in a group if it has
 * none. */
unsigned silk_place_varying(struct silk_layout *layout, struct silk_group wanted, unsigned source);

/* The value of one component of a fragment shader's `load`. */
nir_def *silk_lower_varying(nir_builder *b, struct silk_layout *layout, nir_intrinsic_instr *load,
                            unsigned component, unsigned source);
