/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Cuts the primitives of relocating draws into chunks, and shades a bounded number at a time. */
#pragma once

#include "scene/scene.h"

/* Where the cutting of a round's jobs has got to. All zero is the start. */
struct silk_reloc_chunk_cursor {
   size_t job, primitive;
   int rows; /* of that primitive */
};

/* Fills the scene's chunks on all threads, and returns how many. `cursor->job` reaches `job_count`
 * with the last. */
size_t silk_shade_chunks(struct silk_scene *scene, const struct silk_target *target,
                         size_t job_count, struct silk_reloc_chunk_cursor *cursor);
