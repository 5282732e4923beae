/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Smooth cut-outs: a draw that discards or writes depth is shaded at each sample, but only in the
 * pixels on the border of what it keeps. This file holds the rules, border.h finds the pixels, and
 * probe.h runs the shader in them.
 */
#pragma once

#include "gallium/objects/technique.h"

extern const struct silk_technique silk_cutouts_technique;
