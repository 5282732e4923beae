/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* From a look-up's arguments to a place in one face, and a level of detail. */
#pragma once

#include "jit/sampler/lookup.h"

struct silk_place {
   ir_value at[3];
   ir_value layer; /* NULL for none. In a cube map, of its first face. */
   ir_value face;  /* NULL unless it is a cube map */
   ir_value lod;   /* biased and not clamped; NULL unless it is needed */

   /* If it is anisotropic: how many probes there are, and the line that they are spread along. */
   ir_value probes, major[2];
};

struct silk_place silk_find_place(const struct silk_sampling *s);

/* The face that a direction points at, and the coordinates in it from -major to major. */
struct silk_cube_place {
   ir_value face, at[2], major;
};

struct silk_cube_place silk_project_on_cube(struct silk_builder *b, const ir_value direction[3]);
