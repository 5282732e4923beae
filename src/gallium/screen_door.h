/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Decides which draws become screen doors, and keeps the OIT depth buffer: see
 * tile/screen_door/screen_door.h. */
#pragma once

#include "gallium/pipeline.h"

/* The masks that the next draw gets. `has_samples` is false if it covers whole pixels. */
enum silk_transparency silk_choose_masks(const struct silk_context *ctx,
                                         enum mesa_prim reduced_prim, bool has_samples);

/* Also gives the scene's target its OIT depth buffer, if the draw uses that. */
struct silk_screen_door silk_record_screen_door(struct silk_context *ctx,
                                                enum silk_transparency masks);

/* What a screen door's kept samples are written with, and what its visible ones are blended with.
 */
void silk_split_blend(const struct silk_context *ctx, const struct silk_screen_door *screen_door,
                      struct pipe_blend_state *kept, struct pipe_blend_state *rest);

const struct silk_eye_transform *silk_record_eye_transform(struct silk_context *ctx,
                                                           bool has_attributes);

/* Counts a draw if it is a screen door, and returns what sets its triangles apart from those of
 * others. */
uint32_t silk_count_screen_door(struct silk_context *ctx);
