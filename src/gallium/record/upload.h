/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Makes way for the program to write a linear form that commands still use.
 *
 * The resource is renamed, which gives it new storage, or the write is staged, or the geometry that
 * reads it is finished. Only if all of those cost more does the pass end. Whether it does depends
 * on the program's calls alone, and never on how far the workers have got. */
#pragma once

#include "gallium/resource/renew.h"

struct silk_upload {
   unsigned level;
   struct silk_extent extent; /* all of a texture */
   size_t size_B;             /* that is written */
   bool discards_all, fills_all;
   bool can_be_staged;
};

enum silk_upload_way {
   SILK_UPLOAD_NOW,
   SILK_UPLOAD_AFTER_WAIT, /* for the commands in flight */
   SILK_UPLOAD_STAGED,     /* by a command that follows them */
   SILK_UPLOAD_FAILS,
};

enum silk_upload_way silk_prepare_upload(struct silk_context *ctx, struct silk_resource *resource,
                                         struct silk_upload upload);
