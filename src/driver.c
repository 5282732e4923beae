/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Joins the core and the techniques. No other file knows both. */
#include "driver.h"

#include "base/log.h"
#include "gallium/screen/screen.h"
#include "techniques/adaptive/adaptive.h"
#include "techniques/bounded/bounded.h"
#include "techniques/cutouts/cutouts.h"
#include "techniques/forced_samples/forced_samples.h"
#include "techniques/relocation/relocation.h"
#include "techniques/screen_door/screen_door.h"

/* Each plans a draw after those before it. Adaptive antialiasing and forced samples decide whether
 * it has samples, the screen door needs to know that, and relocation then moves the samples to
 * where fragments land. The detour of cut-outs is added first, and so is taken last. */
static const struct silk_technique *const techniques[] = {
   &silk_cutouts_technique,
   &silk_adaptive_technique,
   &silk_forced_samples_technique,
   &silk_screen_door_technique,
   &silk_relocation_technique,
   &silk_bounded_technique,
   NULL,
};

struct pipe_screen *
silk_screen_create(struct sw_winsys *winsys, const char *wanted_driver)
{
   SILK_DEFAULT_FLOAT_MODE();
   if (wanted_driver[0] && strcmp(wanted_driver, "silkpipe") != 0)
      silk_warn_once("GALLIUM_DRIVER=%.40s is not in this build, so silkpipe draws", wanted_driver);
   silk_settings_warn_unused(silk_settings());

   struct pipe_screen *screen = silk_create_screen(winsys, techniques);
   if (!screen)
      silk_warn("out of memory: the driver cannot start, and Mesa may choose another");
   return screen;
}
