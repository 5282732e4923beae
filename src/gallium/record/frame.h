/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Frames, for the counters. One ends when its picture is shown or read. */
#pragma once

#include "gallium/objects/context.h"

/* Reports the counters, if anything was drawn since the last time and no more is recorded. With
 * SILK_STATS, it waits for the frame. */
void silk_end_frame(struct silk_context *ctx);

/* The same after a small read, which has left the scene open. */
void silk_end_frame_in_scene(struct silk_context *ctx);
