/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Makes a shader's own resolve cost one sample where the samples are equal. */
#pragma once

#include "compiler/nir/nir.h"

/* Where a shader fetches several samples of one pixel, the rest of it is given a second version for
 * vectors in which no such pixel is expanded. That version fetches sample 0 every time, so the
 * usual optimisations share its fetches and what is computed from them. */
bool silk_share_equal_samples(nir_shader *nir);
