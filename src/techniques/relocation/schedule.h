/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Cuts the primitives of relocating draws into chunks, and shades a bounded number at a time. */
#pragma once

#include "scene/scene.h"

/* The chunks, whose memory is kept for the next time. NULL if there is none. */
struct silk_storage *silk_reloc_memory_create(void);

/* Its data is that storage. */
silk_schedule_fn silk_draw_relocated;
