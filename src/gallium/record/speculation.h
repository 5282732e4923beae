/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Records a draw a second time, as opaque: see tile/speculation.h. */
#pragma once

#include "gallium/objects/context.h"
#include "gallium/objects/plan.h"

/* `state` is the one that the plan gives. Returns NULL if speculation is not worth trying. */
const struct silk_fragment_state *
silk_record_opaque_state(struct silk_context *ctx, const struct silk_geometry_state *geometry,
                         const struct silk_plan *plan, const struct silk_fragment_state *state);

/* Sets the draw's `as_opaque`, unless `opaque_state` is NULL. */
void silk_record_opaque_draw(struct silk_context *ctx, struct silk_fragment_draw *draw,
                             const struct silk_fragment_state *opaque_state);
