/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Buffers and textures.
 *
 * A resource has up to two forms: linear memory, which shaders sample, and MSAA surfaces, which
 * multisample drawing uses. gallium/record/access.h keeps whichever is asked for current.
 *
 *                    linear form                          MSAA surfaces
 *    multisample     an image a sample, made on demand    always
 *    single-sample   always: the resolved picture         one level's, once drawn with samples
 */
#pragma once

#include "pipe/p_state.h"

#include "base/slots.h"
#include "gallium/resource/formats.h"
#include "scene/moves.h"

/* The parts of a texel that are stored apart. A colour is all of it. */
enum silk_aspect {
   SILK_ASPECT_MAIN, /* colour or depth */
   SILK_ASPECT_STENCIL,
   SILK_ASPECTS,
};

struct silk_resource {
   struct pipe_resource base;

   /* Storage and forms change only under the resource lock, in the order of submission. A form is
    * current once the commands that renew it are submitted. */
   struct silk_storage *_Atomic linear;     /* NULL until a multisample resource needs it */
   struct sw_displaytarget *display_target; /* which `linear` owns */
   struct silk_storage *presenter;          /* see gallium/screen/present.c; may be NULL */
   unsigned maps;                           /* of `linear`, which keep it from being renamed */
   struct silk_extent valid; /* of a buffer: what has been written since it was discarded */
   _Atomic bool is_viewed;   /* a buffer that has been a texture */
   uint32_t level_offset_B[PIPE_MAX_TEXTURE_LEVELS];
   uint32_t row_stride_B[PIPE_MAX_TEXTURE_LEVELS], layer_stride_B[PIPE_MAX_TEXTURE_LEVELS];
   uint64_t sample_stride_B; /* the size of all levels */

   struct silk_msaa_surface *msaa_surfaces[SILK_ASPECTS];
   _Atomic unsigned stored_samples, stored_level; /* no MSAA surfaces if the count is 0 */
   const struct silk_pattern *_Atomic stored_pattern;
   enum pipe_format resolve_format; /* as last drawn: sRGB resolves in linear light */
   _Atomic bool resolves_centers;   /* a colour's samples are not averaged */

   _Atomic bool linear_is_stale, msaa_is_stale;

   bool is_blank;          /* all zero, as it was made */
   bool has_blank_stencil; /* any write ends this, and a pass that writes no stencil restores it */
   _Atomic bool was_resolved; /* its linear form has had to be made from its MSAA surfaces */

   /* For techniques. A depth buffer may own the target's auxiliary attachment, which is freed with
    * its MSAA surfaces. The tag becomes 0 when the contents change by anything but a draw, and the
    * notes when they are cleared. The history is kept. */
   struct silk_msaa_surface *auxiliary;
   uint64_t content_tag;
   uint32_t notes[SILK_TECHNIQUE_SLOTS][3];
   _Atomic uint8_t history[SILK_TECHNIQUE_SLOTS];

   /* See gallium/resource/decoded.h. */
   struct pipe_resource *decoded;
   enum pipe_format decoded_as;
   unsigned decoded_levels; /* a bit for each that is up to date */

   uint64_t version;            /* of a buffer: no other contents have it */
   _Atomic bool changes_unseen; /* shaders have had it to write to */
};

/* Never 0, and never the same twice. */
uint64_t silk_new_version(void);

/* 0 if the buffer can change without our knowing. */
static inline uint64_t
silk_buffer_version(const struct pipe_resource *base)
{
   const struct silk_resource *buffer = (const struct silk_resource *)base;
   return buffer->changes_unseen || (base->flags & PIPE_RESOURCE_FLAG_MAP_PERSISTENT)
             ? 0
             : __atomic_load_n(&buffer->version, __ATOMIC_RELAXED);
}

static inline struct silk_resource *
silk_resource(struct pipe_resource *resource)
{
   return (struct silk_resource *)resource;
}

static inline bool
silk_is_multisample(const struct silk_resource *resource)
{
   return resource->base.nr_samples > 1;
}

/* Whether the MSAA surfaces hold a level, and are current. */
static inline bool
silk_level_is_stored(const struct silk_resource *resource, unsigned level)
{
   return resource->stored_samples && resource->stored_level == level && !resource->msaa_is_stale;
}

/* Of its MSAA surfaces, or one sample if it has none. */
static inline const struct silk_pattern *
silk_stored_pattern(const struct silk_resource *resource)
{
   const struct silk_pattern *pattern = resource->stored_pattern;
   return pattern ? pattern : silk_pattern_default(1);
}

/* All zero if the format has no such aspect. */
struct silk_field silk_aspect_field(enum pipe_format format, enum silk_aspect aspect);

struct silk_image {
   struct silk_storage *storage;
   struct silk_linear texels;
};

/* These two describe part of the linear form. They hold no reference, so they need the lock. */

/* One aspect of a level, from a layer on. */
struct silk_image silk_resource_image(const struct silk_resource *resource, enum silk_aspect aspect,
                                      unsigned level, unsigned layer);

/* From the corner of a box. */
struct silk_rows silk_resource_rows(const struct silk_resource *resource, unsigned level,
                                    const struct pipe_box *box);

/* An image with a reference, which the caller releases. */
struct silk_image silk_take_image(const struct silk_resource *resource, enum silk_aspect aspect,
                                  unsigned level, unsigned layer);

/* The bytes of a buffer's box, or all of a texture. */
static inline struct silk_extent
silk_box_extent(const struct pipe_resource *resource, const struct pipe_box *box)
{
   return resource->target == PIPE_BUFFER
             ? (struct silk_extent){box->x, (size_t)box->x + box->width}
             : SILK_WHOLE_EXTENT;
}

/* Whether this thread has failed, since it last asked, to make a buffer for one of Mesa's own
 * uploads. Mesa then drops the draw, and tells nobody. */
bool silk_take_lost_upload(void);

bool silk_resource_allocate_linear(struct silk_resource *resource);

/* For any that a resource owns. NULL if memory runs out. */
struct silk_msaa_surface *silk_create_msaa_surface(const struct silk_resource *resource,
                                                   unsigned level, unsigned words,
                                                   const struct silk_pattern *pattern,
                                                   struct silk_depth_format depth);

/* Replaces any MSAA surfaces with empty ones. False if there is no memory, or no pattern. */
bool silk_resource_allocate_msaa_surfaces(struct silk_resource *resource, unsigned level,
                                          const struct silk_pattern *pattern);

void silk_init_resources(struct pipe_screen *screen);
