/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What a shader does with its texels, and what it makes its colour from. */
#pragma once

#include "gallium/objects/context.h"

struct silk_dataflow {
   /* The units whose texels it compares, rounds or uses as a place or a depth. A mean of two such
    * values would stand for something that is not there. */
   uint32_t decisive_units;

   int32_t color_uniforms_B[3]; /* where the first colour's RGB come straight from; -1 if not */
   bool is_flat;                /* that colour is the same throughout a primitive */
   bool is_numbered;            /* and is the digits of an integer that the primitive has */
};

/* The `scan_shader` hook. */
void silk_scan_dataflow(const struct silk_shader *shader, uint32_t *notes);

/* All zero if the stage has no shader. */
struct silk_dataflow silk_dataflow_of(const struct silk_stage *stage);
