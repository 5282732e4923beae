/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Relocatable fragments, after Diepstraten, Weiskopf, Kraus and Ertl.
 *
 * This file plans the draws whose shader moves its fragments. schedule.h runs them in two steps,
 * which chunk.h describes. */
#pragma once

#include "gallium/objects/technique.h"

extern const struct silk_technique silk_relocation_technique;
