/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Tells the user, as the process ends, of a setting that changed nothing that was shown or read. */
#pragma once

enum silk_effect {
   SILK_EFFECT_SAMPLES,
   SILK_EFFECT_MIN_SAMPLES,
   SILK_EFFECT_CUTOUTS,
   SILK_EFFECT_AA,
   SILK_EFFECT_TRANSPARENCY,
   SILK_EFFECTS,
};

/* How sure it is that an obstacle is the one that matters. */
enum silk_obstacle { SILK_OBSTACLE_POSSIBLE = 1, SILK_OBSTACLE_LIKELY, SILK_OBSTACLE_CERTAIN };

/* Any thread may call these. */

void silk_note_effect(enum silk_effect effect);

/* `text` gives the reason and what to try, and must last. Of equally sure ones, the first is kept.
 * NULL is for one that the user has been told of already. */
void silk_note_obstacle(enum silk_effect effect, const char *text, enum silk_obstacle sureness);

/* A frame with draws has been shown or read. Until then, nothing is reported. */
void silk_note_frame(void);
