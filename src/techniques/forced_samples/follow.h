/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A draw follows a texture's samples if that lies over its target, texel for pixel. Where the
 * shader reads its own pixel's texel, it then gets the sample that it is shading. */
#pragma once

#include "techniques/forced_samples/contents.h"

/* Whether the draw in hand would follow one of its texture units, if that had edges. */
bool silk_could_follow(const struct silk_context *ctx, unsigned unit);

/* The units that it follows. `most` gets the most that any of them holds, and may be NULL. */
uint32_t silk_find_followed(const struct silk_context *ctx, enum silk_contents *most);

/* The `finish_draw` hook. */
void silk_record_following(struct silk_context *ctx, struct silk_fragment_draw *draw);
