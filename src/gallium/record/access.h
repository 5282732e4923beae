/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The gate to a resource's contents, for commands.
 *
 * Each call first submits the recorded scene if that would conflict, so nothing that was recorded
 * may be held across one. None waits for a command: the task graph keeps them in order. */
#pragma once

#include "gallium/resource/renew.h"

/* Whether the recorded scene draws into a resource. */
bool silk_scene_draws(const struct silk_context *ctx, const struct silk_resource *resource);

/* Brings one form up to date. Writing leaves the other stale. False if memory ran out. */
bool silk_access_linear(struct silk_context *ctx, struct silk_resource *resource,
                        enum silk_access access);
bool silk_access_msaa_surfaces(struct silk_context *ctx, struct silk_resource *resource,
                               unsigned level, const struct silk_pattern *pattern,
                               enum silk_access access);

/* The linear form of one level. Writing leaves the samples of another alone. */
bool silk_access_level(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                       enum silk_access access);

/* Comes before a copy, a map or a swap takes a level's texels. `area` is what the program itself
 * reads, or NULL. */
void silk_prepare_read(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                       const struct silk_rect *area);

/* The linear form's memory, which the recorded scene keeps. NULL if there is none. */
uint8_t *silk_use_linear(struct silk_context *ctx, struct silk_resource *resource, unsigned flags,
                         struct silk_extent extent);

/* Whether the program reads so few of a level's pixels that only their tiles are worth drawing. */
bool silk_is_small_read(const struct silk_context *ctx, const struct silk_resource *resource,
                        unsigned level, struct silk_rect area);

/* For a small read of a linear form that the recorded scene draws. If it returns true, the area is
 * drawn, and the scene is still open. */
bool silk_draw_pixels_now(struct silk_context *ctx, const struct silk_resource *resource,
                          unsigned level, unsigned layer, struct silk_rect area);

/* Resolves one aspect of a layer of the MSAA surfaces, read as `format`, into the bounds of `to`.
 * If the recorded scene draws that layer, each tile is resolved as it is finished. */
void silk_resolve(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                  enum silk_aspect aspect, unsigned layer, enum pipe_format format,
                  struct silk_image to);

/* Gives the pixels of `from` to all samples of one aspect of a layer of the MSAA surfaces. */
void silk_write_samples_of(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                           enum silk_aspect aspect, unsigned layer, struct silk_image from);
