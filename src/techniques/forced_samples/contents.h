/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What is known of a buffer: what it holds since its last clear, and how it has ever been used. */
#pragma once

#include "gallium/objects/context.h"
#include "gallium/resource/resource.h"
#include "techniques/slots.h"

enum silk_contents {
   SILK_HOLDS_NO_EDGES, /* nothing has been drawn with samples */
   SILK_HOLDS_DATA,     /* depths or ids */
   SILK_HOLDS_LAYER,    /* what a later pass makes a picture from, such as part of a G-buffer */
   SILK_HOLDS_PICTURE,
};

struct __attribute__((may_alias)) silk_buffer_notes {
   uint8_t contents;
   bool has_pixel_depths; /* it was last drawn with one depth for each pixel */
   bool is_only_for_show; /* its edges come from draws that asked for no samples */
   uint16_t extent_px[2]; /* of the largest viewport that was drawn with samples */
   uint8_t last_color[3]; /* of the latest draw if that was a uniform, and otherwise black */
};

static_assert(sizeof(struct silk_buffer_notes) <= sizeof(((struct silk_resource *)0)->notes[0]),
              "it is kept in a resource's notes");

enum silk_history {
   SILK_WAS_SCENE = 1 << 0,     /* part of a target with both colour and depth */
   SILK_WAS_LOOKED_UP = 1 << 1, /* by a shader that had no use for its samples */
   SILK_WAS_WANTED = 1 << 2,    /* by a reader that had, or would have had */
};

static inline struct silk_buffer_notes *
silk_notes_of(struct pipe_resource *resource)
{
   return (struct silk_buffer_notes *)silk_resource(resource)->notes[SILK_SLOT_FORCED_SAMPLES];
}

static inline unsigned
silk_history_of(struct pipe_resource *resource)
{
   return silk_resource(resource)->history[SILK_SLOT_FORCED_SAMPLES];
}

static inline void
silk_add_history(struct pipe_resource *resource, enum silk_history event)
{
   if (!(silk_history_of(resource) & event))
      silk_resource(resource)->history[SILK_SLOT_FORCED_SAMPLES] |= event;
}

/* Our patch to Mesa's state tracker marks windows, pbuffers and OSMesa buffers. They are stored
 * upside down. */
static inline bool
silk_is_window(const struct pipe_resource *resource)
{
   return resource->flags & PIPE_RESOURCE_FLAG_DRV_PRIV;
}

bool silk_has_forced_samples(struct pipe_resource *resource, unsigned level);

/* Whether a buffer's samples may be averaged. One without edges may come to hold a picture. */
bool silk_holds_picture(struct pipe_resource *resource);

/* The most that one of the framebuffer's colour buffers can hold, by its place and format. */
enum silk_contents silk_capacity_of(const struct pipe_framebuffer_state *framebuffer,
                                    unsigned index);

/* Whether the colour of the draw in hand is an id. */
bool silk_draws_id(const struct silk_context *ctx);

/* For a draw that gives its target edges. `source` is the most that the textures hold which it
 * only transforms, or SILK_HOLDS_NO_EDGES if it draws a surface of its own. */
void silk_note_contents(const struct silk_context *ctx, enum silk_contents source,
                        bool is_only_for_show);
