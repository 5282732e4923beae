/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Screen-door transparency, after Sen, Chemudugunta and Gopi.
 *
 * This file decides which draws become screen doors, and keeps the OIT depth buffer of door.h.
 * object_space.h measures triangles, masks.h chooses the samples, and write.h writes them. */
#pragma once

#include "gallium/objects/technique.h"

extern const struct silk_technique silk_screen_door_technique;
