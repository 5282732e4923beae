/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The framebuffer as a scene's target. */
#pragma once

#include "gallium/objects/context.h"

/* Makes the framebuffer the scene's target, if it is not yet. That may flush, so it comes
 * after every other access and before anything is recorded. False if nothing can be drawn.
 * `cleared` is the set of attachments that a clear is about to fill, or 0 before a draw. */
bool silk_begin_target(struct silk_context *ctx, unsigned cleared);
