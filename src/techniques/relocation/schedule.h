/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Cuts the primitives of relocating draws into chunks, and shades a bounded number at a time. */
#pragma once

#include "scene/scene.h"

/* Its data is a struct silk_reloc_chunks, whose memory it keeps for the next time. */
silk_schedule_fn silk_draw_relocated;
