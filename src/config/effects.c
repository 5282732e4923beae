/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "config/effects.h"

#include <unistd.h>

#include "base/log.h"
#include "config/settings.h"

static struct {
   _Atomic bool has_happened;
   _Atomic unsigned sureness;
   const char *_Atomic obstacle;
} effects[SILK_EFFECTS];

static _Atomic pid_t drawing_process;

void
silk_note_effect(enum silk_effect effect)
{
   if (!effects[effect].has_happened)
      effects[effect].has_happened = true;
}

void
silk_note_obstacle(enum silk_effect effect, const char *text, enum silk_obstacle sureness)
{
   if (sureness > effects[effect].sureness) {
      effects[effect].sureness = sureness;
      effects[effect].obstacle = text;
   }
}

void
silk_note_frame(void)
{
   if (!drawing_process)
      drawing_process = getpid();
}

/* It runs at exit, or when the driver is unloaded. A child of fork() leaves it to its parent. */
__attribute__((destructor)) static void
report_settings_without_effect(void)
{
   if (drawing_process != getpid())
      return;

   const struct silk_settings *settings = silk_settings();
   const struct {
      bool is_set;
      const char *name, *obstacle;
   } all[SILK_EFFECTS] = {
      [SILK_EFFECT_SAMPLES] = {settings->samples > 1, "SILK_SAMPLES",
                               "nothing that was drawn with samples was shown or read; "
                               "SILK_DEBUG=log says what had them"},
      [SILK_EFFECT_MIN_SAMPLES] = {settings->min_samples && settings->samples <= 1,
                                   "SILK_MIN_SAMPLES",
                                   "the program drew with no samples of its own; try SILK_SAMPLES"},
      [SILK_EFFECT_CUTOUTS] = {settings->smooths_cutouts, "SILK_CUTOUTS",
                               "no draw with samples discards or writes depth; without samples, "
                               "try SILK_SAMPLES=16"},
      [SILK_EFFECT_AA] = {settings->aa != SILK_AA_MSAA && settings->samples <= 1, "SILK_AA",
                          "no target had samples; try SILK_SAMPLES=16"},
      [SILK_EFFECT_TRANSPARENCY] = {settings->overrides.transparency, "SILK_TRANSPARENCY",
                                    "no draw with samples and a depth test blends by its alpha; "
                                    "if the program has a transparency pass of its own, try "
                                    "turning that off"},
   };
   for (unsigned i = 0; i < SILK_EFFECTS; i++) {
      const char *obstacle = effects[i].sureness ? effects[i].obstacle : all[i].obstacle;
      if (all[i].is_set && !effects[i].has_happened && obstacle)
         silk_warn("%s had no effect: %s", all[i].name, obstacle);
   }
}
