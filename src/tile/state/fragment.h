/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A recorded draw, as the tile stage reads it. The state has a part for each step. */
#pragma once

#include "tile/state/earlyzs.h"
#include "tile/state/hooks.h"
#include "tile/state/kernels.h"
#include "tile/state/stencil.h"

struct silk_raster_state {
   const struct silk_viewport *viewports;
   const struct silk_pattern *pattern; /* one central sample when multisampling is off */
   const uint32_t *polygon_stipple;    /* 32 rows, or NULL */
   struct silk_polygon_offset offset;
   uint16_t sample_mask;
   bool bottom_edge_rule, offset_polygons;
   bool mixes_kinds; /* its primitives differ in shape or viewport */
};

struct silk_zs_state {
   struct silk_earlyzs order;
   struct silk_tests early, late;
   const struct silk_stencil_rule *stencil_rules; /* front and back, if there is a stencil test */

   /* Sets of SILK_LESS and SILK_GREATER: how a fragment's depth compares with the stored one. */
   uint8_t idle;      /* the fragment has no effect at all */
   uint8_t accepted;  /* it passes the early tests, which change nothing */
   uint8_t foreseen;  /* knowing it spares the rest of a depth test that writes nothing */
   uint8_t written;   /* it can replace the stored depth */
   uint8_t replacing; /* it replaces the depth and every colour, and otherwise does nothing */
   uint8_t
      winning; /* the same, and its depths are its vertices', so it can swap with other draws */

   bool has_two_sides;       /* it is `replacing` in SILK_TEST_DEPTH, and culls no face */
   bool keeps_planes;        /* a depth plane gives its samples the values that this draw would */
   bool exports_depth;       /* the tests take it from the shader's outputs */
   bool post_depth_coverage; /* the shader is told only of samples that passed the tests */
};

struct silk_shading_state {
   const struct silk_jit_funcs *shader; /* NULL if nothing depends on running it */
   const struct silk_shader_info *info;
   const struct silk_linkage *linkage;
   bool quads, derivs, per_sample;
};

/* How one colour reaches one attachment. */
struct silk_output {
   const struct silk_jit_funcs *code;
   const struct silk_jit_funcs *unpack; /* NULL unless the shader reads the attachment */
   uint8_t attachment, reg;
   bool written, reads_destination, dual_source;
   bool is_costly; /* see struct silk_blend */
   bool affine;    /* see struct silk_blend_call */
};

struct silk_output_state {
   bool kills; /* SILK_OUT_ALIVE says which lanes are written */
   bool shader_masks_samples, alpha_to_coverage;
   bool writes_blocks;   /* nothing after the shader treats a whole pixel's samples differently */
   bool replaces_colors; /* all channels of all targets, whatever was there */
   bool assumes_opaque;  /* no lane is killed or shows what is under it, which must be checked */
   uint8_t alpha_to_one; /* a set of the shader's colours */
   unsigned output_count;
   struct silk_output outputs[SILK_MAX_COLORS];
   float blend_color[4];
   struct silk_writer writer;
};

struct silk_fragment_state {
   uint16_t attachments_used, attachments_written;
   struct silk_kernels kernels;
   struct silk_raster_state raster;
   struct silk_zs_state zs;
   struct silk_shading_state shading;
   struct silk_output_state output;
   const void *pass_data; /* for a pass that has its own `draw` */
};

static inline bool
silk_shader_drops_samples(const struct silk_fragment_state *state)
{
   return (state->shading.info->discards && !state->output.assumes_opaque) ||
          state->shading.linkage->smooth || state->output.shader_masks_samples ||
          state->output.alpha_to_coverage;
}

/* What a sample adds to an occlusion count. Samples that the program does not know of share that
 * among those of a pixel. */
#define SILK_COUNTED_SAMPLE SILK_MAX_TOTAL_SAMPLES

struct silk_fragment_draw {
   const struct silk_fragment_state *state;
   struct silk_bindings bindings;
   struct silk_hot_entry batch_entry, block_entry;
   struct silk_occlusion *occlusion; /* NULL unless its samples are counted */
   struct silk_condition *condition; /* NULL if it is drawn in any case */
   silk_choose_rate_fn *choose_rate; /* may be NULL */
   const void *rate_data;
   const struct silk_detour *detours; /* may be NULL */

   /* See tile/speculation.h. The first may be NULL, and the second is set in what it points at. */
   const struct silk_fragment_draw *as_opaque;
   int *credit;
};
