/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* How the next draw meets its target. The core fills a plan in as GL says, each technique may then
 * change it, and gallium/record turns it into the states that the stages read. */
#pragma once

#include "tile/state/fragment.h"

struct silk_plan {
   /* These are given. `stages` is NULL unless others follow the vertex shader. */
   const struct silk_stages *stages;
   enum mesa_prim reduced_prim;
   bool is_alternate; /* the plan is for the triangles that `picks_alternate` picks */

   /* Coverage. */
   bool declines_samples; /* it could have had samples, and is not to be given any */
   bool shows_samples;    /* the shader's sample mask and alpha to coverage apply */
   bool lists_primitives; /* they are not binned, nor cut by the scissor or the target */
   const struct silk_pattern *pattern; /* one central sample if the draw covers whole pixels */
   silk_alternate_fn *picks_alternate; /* those triangles cover whole pixels; may be NULL */
   struct pipe_rasterizer_state raster;

   /* Shading. */
   bool shades_samples;  /* all varyings are taken, and the shader run, at each sample */
   bool clamps_varyings; /* at the centre, to the range of their vertices */
   unsigned extra_count;
   struct silk_varying extra_varyings[2]; /* from SILK_IN_EXTRA on; `measure` fills them in */
   silk_measure_fn *measure;
   const void *measure_data;

   /* Writes and tests. Tests that are elsewhere than where the draw is shaded come late, with an
    * exported depth and no discards. */
   const struct pipe_blend_state *blend;
   struct silk_writer writer;
   bool uses_auxiliary, writes_auxiliary;
   bool tests_elsewhere;
   bool assumes_opaque;     /* for the core's second state: see tile/speculation.h */
   bool tests_shape_layout; /* see struct silk_earlyzs_facts; it also turns hierarchical Z off */
};

static inline void
silk_plan_whole_pixels(struct silk_plan *plan)
{
   plan->pattern = silk_pattern_default(1);
   plan->shows_samples = false;
}
