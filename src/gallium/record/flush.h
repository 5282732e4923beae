/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Ends the recorded scene, and hands it to the task graph. */
#pragma once

#include "gallium/objects/context.h"

/* Submits the scene, and starts an empty one. It does not wait for the picture. `reason` is for
 * SILK_DEBUG=log, and completes "a pass ends, as". */
void silk_flush(struct silk_context *ctx, const char *reason);

/* The same, and returns once all the context's commands are done. */
void silk_finish(struct silk_context *ctx, const char *reason);

/* Whether a technique or a setting keeps the scene's tiles from stopping between draws. */
bool silk_needs_whole_passes(const struct silk_context *ctx);

/* These two run part of the scene, wait for that, and leave it open. If they return false, they
 * could not, and only a flush will do. */

/* Shades all that is recorded, so that the geometry stage is done with its buffers. */
bool silk_finish_geometry(struct silk_context *ctx);

/* Draws the tiles of an area, and does the target's resolve for them. */
bool silk_finish_area(struct silk_context *ctx, struct silk_rect area);

/* Makes the next draw record all of its state. */
void silk_forget_recorded(struct silk_context *ctx);
