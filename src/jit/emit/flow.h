/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Control flow.
 *
 * A branch or a jump that all lanes take alike is a real one. Otherwise `exec` has the lanes that
 * are on the path in hand, and a path is skipped if it has none. All lanes compute every value:
 * `exec` applies only where paths meet, and to stores. */
#pragma once

#include "jit/emit/emitter.h"

void silk_emit_function(struct silk_emitter *e, nir_function_impl *impl);
