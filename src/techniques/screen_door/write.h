/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Takes a shaded batch through the screen door and the OIT depth buffer, and writes it. */
#pragma once

#include "base/isa.h"
#include "tile/state/hooks.h"

/* The writer's data is a struct silk_screen_door. */
SILK_DECLARE_KERNEL(silk_write_fn, silk_write_through_screen_door);
