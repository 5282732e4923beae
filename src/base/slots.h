/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Contexts, resources and threads each keep some private state for every technique. A technique
 * finds its own by its slot: see techniques/slots.h. */
#pragma once

#define SILK_TECHNIQUE_SLOTS 6
