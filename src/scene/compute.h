/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Runs a compute shader's workgroups on all threads. */
#pragma once

#include "scene/scene.h"

/* Makes the launch the work of a scene that has no draws, and holds what `bindings` uses. */
void silk_scene_dispatch(struct silk_scene *scene, struct silk_shader *shader,
                         struct silk_hot_entry hot, struct silk_bindings bindings,
                         const uint32_t workgroup_count[3]);
