/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A recorded draw and its target, as the tile stage reads them. */
#pragma once

#include "geometry/bins.h"
#include "surface/bounded.h"
#include "surface/linear.h"
#include "surface/msaa.h"
#include "surface/resolve.h"
#include "tile/earlyzs.h"
#include "tile/relocation/chunk.h"
#include "tile/screen_door/screen_door.h"

enum silk_attachment_index {
   SILK_DEPTH = SILK_MAX_COLORS,
   SILK_STENCIL,
   SILK_OIT_DEPTH, /* see tile/screen_door/screen_door.h */
   SILK_ATTACHMENTS,
};

/* Either an MSAA surface or a linear image. With no layers it is absent. */
struct silk_attachment {
   struct silk_msaa_surface *msaa;
   unsigned first_layer; /* of the MSAA surface */
   struct silk_linear linear;
   unsigned layers, words;
   bool clear; /* before anything is drawn */
   uint32_t clear_value[SILK_MAX_WORDS];
};

/* After drawing, one attachment's first layer is resolved into `to`, whose bounds are in the
 * attachment's coordinates. */
struct silk_resolve {
   bool wanted;
   unsigned attachment;
   struct silk_resolver resolver;
   struct silk_linear to;
};

struct silk_target {
   struct silk_grid grid;
   const struct silk_pattern *pattern; /* the one that stored depth planes refer to */
   bool forced;                        /* the program sees one sample */
   struct silk_depth_format depth_format;
   struct silk_attachment attachments[SILK_ATTACHMENTS];
   struct silk_resolve resolve;

   uint32_t screen_door_pass; /* seeds this pass's screen masks; 0 if it has no screen door */

   const char *unfit_for_entries; /* why, if a draw needs more than a bounded entry holds */
   struct silk_bounded *bounded;  /* chosen as the scene runs; NULL for lossless surfaces */
};

/* A PIPE_FUNC_* has a bit for each outcome of a comparison that passes. */
enum silk_outcome {
   SILK_LESS = PIPE_FUNC_LESS,
   SILK_EQUAL = PIPE_FUNC_EQUAL,
   SILK_GREATER = PIPE_FUNC_GREATER,
};

struct silk_tests {
   bool depth, writes_depth, stencil, counts;
   uint8_t depth_func;
   struct pipe_stencil_state faces[2]; /* front, back */
   uint8_t reference[2];
};

/* LESS or LEQUAL, and nothing else. */
static inline bool
silk_tests_are_only_less(const struct silk_tests *tests)
{
   return tests->depth && (tests->depth_func | SILK_EQUAL) == PIPE_FUNC_LEQUAL && !tests->stencil &&
          !tests->counts;
}

struct silk_output {
   const struct silk_jit_funcs *code;
   uint8_t attachment, reg;
   bool written, reads_destination, dual_source;
   bool affine; /* see struct silk_blend_call */
};

struct silk_fragment_state {
   const struct silk_jit_funcs *shader; /* NULL if nothing depends on running it */
   const struct silk_shader_info *info;
   const struct silk_linkage *linkage;
   const struct silk_viewport *viewports;
   uint16_t attachments_used, attachments_written;

   const struct silk_pattern *pattern; /* one central sample when multisampling is off */
   uint16_t sample_mask;
   bool bottom_edge_rule;
   bool offset_polygons;
   struct silk_polygon_offset offset;
   const uint32_t *polygon_stipple; /* 32 rows, or NULL */

   struct silk_earlyzs order;
   struct silk_tests early, late;
   bool hiz_cull;          /* what is behind the stored depth has no effect at all */
   bool hiz_accept;        /* its only test is an early one for nearness, which changes nothing */
   bool hiz_invalidate;    /* it can write a depth that is farther than the stored one */
   bool order_independent; /* with others that have this flag, wherever their depths differ */
   bool mixes_kinds;       /* its primitives differ in primitive or viewport */
   bool keeps_planes;      /* a depth plane gives its samples the values that this draw would */

   bool quads, derivs, per_sample;
   bool centers_position; /* gl_FragCoord.xy is the pixel's centre even when shading samples */
   bool shader_masks_samples, alpha_to_coverage;
   bool exports_depth; /* the tests take it from the shader's outputs */
   bool writes_blocks; /* nothing after the shader treats a whole pixel's samples differently */
   bool post_depth_coverage; /* the shader is told only of samples that passed the tests */
   uint8_t alpha_to_one;     /* a set of the shader's colours */
   struct silk_output outputs[SILK_MAX_COLORS];
   unsigned output_count;
   bool replaces_colors; /* all channels of all targets, whatever was there */
   float blend_color[4];

   struct silk_screen_door screen_door;
   const struct silk_output
      *rest_outputs; /* of a screen door: for the samples that it does not keep */
   const struct silk_reloc_state *reloc; /* NULL unless fragments relocate */
};

/* What a sample adds to an occlusion count. Forced ones share that among those of a pixel. */
#define SILK_COUNTED_SAMPLE SILK_MAX_TOTAL_SAMPLES

struct silk_fragment_draw {
   const struct silk_fragment_state *state;
   struct silk_bindings bindings;
   uint64_t *samples_passed;     /* NULL unless counted */
   const struct silk_mesh *mesh; /* NULL unless adaptive */
};
