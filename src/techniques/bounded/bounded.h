/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Bounded entries, after Beaudoin and Poulin: multisampling in memory of a fixed size.
 *
 * This file decides which targets get them. entries.h is their form at rest, tables.h their form in
 * a tile, table.h the paper's compression (section 3.3), and insert.h its insertion (section 3.1).
 */
#pragma once

#include "gallium/objects/technique.h"

extern const struct silk_technique silk_bounded_technique;
