/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Speculation: drawing as opaque what only might not be.
 *
 * Many programs leave blending on, or have a discard that never happens. Either would cost a draw
 * hidden-surface removal, and the second its early depth writes too. So a tile first draws such a
 * draw's `as_opaque`, and checks each fragment that it shades. If one is discarded or translucent,
 * the tile starts again without speculation. It has saved nothing by then.
 *
 * A fragment that is hidden is never checked. That is safe if what hides it has replaced its depth
 * and colours by the same test, since that would have happened without it too. So the fragment list
 * is shaded before any other kind of draw.
 *
 * A shader's credit rises with each try, and falls by more with each failure. It is tried only
 * while that is not negative. The credit depends on timing, but no picture depends on it. */
#pragma once

#include "tile/common/context.h"

/* Of one attempt at a tile. */
struct silk_speculation {
   bool is_allowed;   /* all that has been drawn could be drawn again */
   uint8_t unchecked; /* `replacing` of the speculative draws in the list; 0 if there are none */
   unsigned draws;
};

/* Gives the draw, or its `as_opaque`. Sets `*checks_first` if the list must be shaded before it. */
const struct silk_fragment_draw *silk_speculate(const struct silk_tile_ctx *ctx,
                                                struct silk_speculation *speculation,
                                                const struct silk_fragment_draw *draw,
                                                bool *checks_first);

/* Charges the tally's `refuted` draw for the work that is lost, and forgets it. */
void silk_note_refutation(const struct silk_tile_ctx *ctx,
                          const struct silk_speculation *speculation);
