/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Describes a stage's resources to compiled code. */
#pragma once

#include "gallium/objects/context.h"

/* Makes the stage's resources current, which may flush. */
bool silk_access_stage(struct silk_context *ctx, enum pipe_shader_type type);

/* Records whatever is dirty into the scene, and updates the stage's `bindings` and `needs`. */
void silk_record_stage(struct silk_context *ctx, enum pipe_shader_type type);

struct silk_buffer silk_describe_uniforms(const struct silk_stage *stage);
