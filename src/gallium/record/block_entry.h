/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#pragma once

#include "gallium/objects/context.h"

/* Gives a draw its block entry if that is compiled. Otherwise it has the draw count the blocks that
 * one could take, and has one compiled once they are many. */
void silk_record_block_entry(struct silk_context *ctx, struct silk_fragment_draw *draw);
