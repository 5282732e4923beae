/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Forced samples: antialiasing for programs that did not ask for it.
 *
 * The program sees one sample. Drawing goes to the resource's stores, and gallium/access.h resolves
 * them whenever anything reads it. This file holds the rules for what gets samples.
 */
#pragma once

#include "gallium/context.h"
#include "gallium/resource.h"

/* The samples that the framebuffer is drawn with, if it has none of its own; otherwise 0. */
unsigned silk_forced_samples(const struct silk_context *ctx);

/* Whether the next draw into a target with forced samples is antialiased. If not, it covers whole
 * pixels, as it would without them. */
bool silk_draw_uses_forced_samples(struct silk_context *ctx, enum mesa_prim reduced_prim);

/* Watches the uniforms for the start of a picking pass. Ids count from 1, so one of the first is a
 * constant colour too dark for anyone to draw. From then until the next clear, constant colours
 * are taken for ids. */
void silk_note_uniform_color(struct silk_context *ctx);

/* Keeps track of whether a depth buffer was last drawn with one depth for each pixel. */
void silk_note_depth_writes(struct silk_context *ctx, bool antialiased);

/* Whether a shader's look-ups in a unit must see single samples, because it compares them for
 * equality: an average of two ids would be a third. */
bool silk_texture_holds_ids(const struct silk_stage *stage, unsigned unit);
