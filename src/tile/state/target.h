/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What a scene draws into. */
#pragma once

#include "geometry/bins.h"
#include "surface/linear.h"
#include "surface/msaa.h"
#include "surface/resolve.h"

enum silk_attachment_index {
   SILK_DEPTH = SILK_MAX_COLORS,
   SILK_STENCIL,
   SILK_AUXILIARY, /* one word for each sample, for a technique's own use */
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
   bool hides_samples;                 /* the program believes that it has one sample */
   struct silk_depth_format depth_format;
   struct silk_attachment attachments[SILK_ATTACHMENTS];
   struct silk_resolve resolve;

   uint32_t passes_drawn;                  /* of this scene, before the one in hand */
   const struct silk_layout_hooks *layout; /* NULL if the attachments are saved one by one */
};

static inline size_t
silk_target_bins(const struct silk_target *target)
{
   return (size_t)target->grid.tiles_x * target->grid.tiles_y * target->grid.layers;
}

static inline bool
silk_target_has_clears(const struct silk_target *target)
{
   bool any = false;
   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++)
      any |= target->attachments[i].clear;
   return any;
}

static inline void
silk_target_forget_clears(struct silk_target *target)
{
   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++)
      target->attachments[i].clear = false;
}

/* The number of a tile in the attachment's MSAA surface. */
static inline size_t
silk_attachment_tile(const struct silk_attachment *attachment, struct silk_tile_coord coord)
{
   coord.layer += attachment->first_layer;
   return silk_msaa_tile_index(attachment->msaa, coord);
}
