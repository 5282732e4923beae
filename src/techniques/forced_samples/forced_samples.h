/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Forced samples: antialiasing for programs that did not ask for it.
 *
 * The program sees one sample. Drawing goes to a resource's MSAA surfaces, whose first sample is at
 * the pixel's centre and so holds what the program would have had. Samples follow the picture
 * through later passes, and are averaged only for a reader that takes them for a picture.
 *
 *    forced_samples.c  which draws get samples
 *    targets.h         which targets get them
 *    overlay.h         recognises text and panels
 *    dataflow.h        what a shader does with its texels, and makes its colour from
 *    contents.h        whether a buffer holds a picture or data
 *    reads.h           whether a reader gets means or centres
 *    follow.h          the textures whose samples a draw follows
 *    split.h           shades each of a pixel's fragments in those textures apart
 */
#pragma once

#include "gallium/objects/technique.h"

extern const struct silk_technique silk_forced_samples_technique;
