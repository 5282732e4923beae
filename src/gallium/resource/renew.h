/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Brings one form of a resource up to date from the other.
 *
 * The caller holds the resource lock. These submit commands, leave the recorded scene alone and
 * report nothing: gallium/record/access.h does both. Those that return a bool give false if memory
 * runs out. */
#pragma once

#include "gallium/objects/context.h"
#include "gallium/resource/resource.h"

enum silk_access {
   SILK_READ,
   SILK_WRITE, /* and read */
};

/* The first `resolved` layers, counted through the aspects, are done already. */
bool silk_renew_linear(struct silk_context *ctx, struct silk_resource *resource,
                       enum silk_access access, unsigned resolved);
bool silk_renew_level(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                      enum silk_access access);
bool silk_renew_msaa_surfaces(struct silk_context *ctx, struct silk_resource *resource,
                              unsigned level, const struct silk_pattern *pattern,
                              enum silk_access access);

/* Whether a single-sample resource's colours are next resolved to their pixels' centres, or to
 * their means. It takes the lock. */
void silk_choose_resolve(struct silk_resource *resource, bool centers);

struct silk_resolve silk_describe_resolve(const struct silk_resource *resource, unsigned attachment,
                                          enum pipe_format format, struct silk_linear to);

/* Resolves a layer in a pass of its own. */
void silk_resolve_alone(struct silk_context *ctx, struct silk_resource *resource,
                        enum silk_aspect aspect, unsigned layer, enum pipe_format format,
                        struct silk_image to);

/* Gives the pixels of `from` to all their samples in a layer. */
void silk_write_layer(struct silk_context *ctx, struct silk_msaa_surface *msaa, unsigned layer,
                      struct silk_image from);

/* For every write to the linear form but a draw into it. `extent` is that of a buffer. */
void silk_note_write(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                     struct silk_extent extent);

/* Has every context look for the resource's storage again. This one need do so only if its scene
 * `has_old`. */
void silk_note_new_storage(struct silk_context *ctx, const struct silk_resource *resource,
                           bool has_old);

static inline bool
silk_msaa_fits(const struct silk_resource *resource, unsigned level,
               const struct silk_pattern *pattern)
{
   return resource->stored_level == level && resource->stored_pattern == pattern;
}
