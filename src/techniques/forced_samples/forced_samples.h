/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Forced samples: antialiasing for programs that did not ask for it.
 *
 * The program sees one sample. Drawing goes to the resource's MSAA surfaces, which are resolved
 * whenever anything reads it. This file holds the rules for what gets samples. overlay.h recognises
 * text and panels, and compare.h and nearest.h keep ids from being averaged. */
#pragma once

#include "gallium/objects/technique.h"

extern const struct silk_technique silk_forced_samples_technique;
