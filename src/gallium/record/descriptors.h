/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Describes a stage's resources to compiled code. */
#pragma once

#include "gallivm/lp_bld_jit_types.h"

#include "gallium/objects/context.h"

/* Makes the stage's resources current, which may run the scene. Compiled shaders fetch samples
 * from MSAA surfaces; with `expanded`, they are made available as images too. */
bool silk_access_stage(struct silk_context *ctx, enum pipe_shader_type type, bool expanded);

/* Records whatever is dirty into the scene, and updates the stage's `bindings` and `variant`. */
void silk_record_stage(struct silk_context *ctx, enum pipe_shader_type type);

/* These describe linear forms. A buffer's size is in bytes. */
struct lp_jit_texture silk_describe_texture(const struct pipe_sampler_view *view);
struct lp_jit_image silk_describe_image(const struct pipe_image_view *view);
struct lp_jit_buffer silk_describe_constants(const struct pipe_constant_buffer *buffer);
struct lp_jit_buffer silk_describe_storage(const struct pipe_shader_buffer *buffer);
