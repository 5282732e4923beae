/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Chooses between the bounded surface and the lossless one. */
#pragma once

#include "tile/state.h"

/* Sets `target->bounded` for a pass that writes, moving its attachments into or out of entries as
 * needed. `room` is scratch. False if memory runs out. */
bool silk_choose_layout(struct silk_target *target, struct silk_tile *room);
