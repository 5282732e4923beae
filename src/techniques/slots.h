/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Each technique's index in the private state of contexts, resources and threads. */
#pragma once

#include <assert.h>

#include "base/slots.h"

enum silk_technique_slot {
   SILK_SLOT_ADAPTIVE,
   SILK_SLOT_BOUNDED,
   SILK_SLOT_CUTOUTS,
   SILK_SLOT_FORCED_SAMPLES,
   SILK_SLOT_RELOCATION,
   SILK_SLOT_SCREEN_DOOR,
   SILK_SLOTS_IN_USE,
};

static_assert(SILK_SLOTS_IN_USE <= SILK_TECHNIQUE_SLOTS, "raise the count in base/slots.h");
