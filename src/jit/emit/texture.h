/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Look-ups in textures and images, and queries of their sizes. */
#pragma once

#include "jit/emit/emitter.h"

void silk_emit_texture(struct silk_emitter *e, const nir_tex_instr *tex);
void silk_emit_image(struct silk_emitter *e, const nir_intrinsic_instr *intr);
