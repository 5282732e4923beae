/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Runs the recorded scene. */
#pragma once

#include "gallium/objects/context.h"

/* Everything that was recorded is gone afterwards. */
void silk_flush(struct silk_context *ctx);

/* Makes the next draw record all of its state. */
void silk_forget_recorded(struct silk_context *ctx);

/* Reports the counters, if anything was drawn since the last time. */
void silk_end_frame(struct silk_context *ctx);
