/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Adaptive antialiasing, after Barringer and Akenine-Moller: samples only where a silhouette is.
 *
 * This file decides which draws are meshes. mesh_cache.h finds their adjacency, silhouettes.h their
 * silhouettes, importance.h holds the pixels of those, rate.h gives them samples, merge.h culls
 * shading (section 5.3.1), and budget.h refines for as long as there is time. */
#pragma once

#include "gallium/objects/technique.h"

extern const struct silk_technique silk_adaptive_technique;
