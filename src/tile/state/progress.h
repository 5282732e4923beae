/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* How a tile can stop between two draws, and go on in a later visit.
 *
 * It stops at a conditional draw whose query other tiles must answer, and at the end of what is
 * recorded when the program reads a few pixels. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The result of an occlusion query. */
struct silk_occlusion {
   uint64_t samples;   /* in parts of SILK_COUNTED_SAMPLE */
   bool is_unfinished; /* a tile has stopped before a draw that counts here */
};

enum silk_verdict { SILK_UNDECIDED, SILK_DRAWS, SILK_SKIPS };

/* Of draws that depend on a query of their own scene. */
struct silk_condition {
   struct silk_occlusion *occlusion;
   bool is_inverted;
   bool is_awaited;           /* a tile has stopped before a draw that has it */
   enum silk_verdict verdict; /* it changes only between visits */
   struct silk_condition *next;
};

static inline enum silk_verdict
silk_verdict_if(const struct silk_condition *condition, bool any_passed)
{
   return any_passed != condition->is_inverted ? SILK_DRAWS : SILK_SKIPS;
}

struct silk_tile_progress {
   uint32_t done; /* of the round's tile draws */
   bool is_begun; /* so its clears are done */
   bool is_stopped;
};
