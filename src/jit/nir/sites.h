/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Lists the kinds of look-up that a shader makes, and the buffers that it uses. */
#pragma once

#include "compiler/nir/nir.h"

#include "jit/abi/shader.h"

/* Fills in the info's `sites`, which belong to `owner`, and its counts of resources. The number of
 * a look-up's site goes into its `backend_flags`, or for an image into its range base. False if
 * memory runs out. */
bool silk_find_sites(nir_shader *nir, struct silk_shader_info *info, void *owner);

/* What an image instruction asks for. `op` and `channels` are left to the caller. */
struct silk_lookup silk_image_lookup(const nir_intrinsic_instr *intr);

/* The source of an intrinsic that picks a buffer or an image, or -1. */
int silk_resource_source(const nir_intrinsic_instr *intr);
