/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Conda's programs name their environment's libraries in an RPATH, which outranks LD_LIBRARY_PATH.
 */
#pragma once

/* Sets the environment so that no conda environment's OSMesa is loaded in place of the one in
 * `libraries`. Warns of an OpenGL that cannot be replaced. `program` may be NULL. */
void silk_outrank_conda(const char *program, const char *libraries);
