/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The framebuffer as a scene's target. */
#pragma once

#include "gallium/context.h"

/* Makes the framebuffer the scene's target, if it is not yet. That may run the scene, so it comes
 * after every other access and before anything is recorded. False if nothing can be drawn. */
bool silk_begin_target(struct silk_context *ctx);

/* Just before the scene runs, under its locks. Since it began, another context may have resolved an
 * attachment, or given its MSAA surfaces to another level. This makes the forms that the scene
 * draws current again, so its draws take effect as if all were made now. False if memory runs out.
 */
bool silk_renew_target(struct silk_context *ctx);
