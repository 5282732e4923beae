/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The gate to a resource's contents.
 *
 * Each call first runs the recorded scene if that would conflict, so nothing that was recorded
 * may be held across one.
 */
#pragma once

#include "gallium/resource/renew.h"

/* Brings one form up to date. Writing leaves the other stale. False if memory ran out. */
bool silk_access_linear(struct silk_context *ctx, struct silk_resource *resource,
                        enum silk_access access);
bool silk_access_msaa_surfaces(struct silk_context *ctx, struct silk_resource *resource,
                               unsigned level, unsigned samples, enum silk_access access);

/* The linear form of one level. Writing leaves the samples of another alone. */
bool silk_access_level(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                       enum silk_access access);

/* Resolves one aspect of a layer of the MSAA surfaces, read as `format`, into the bounds of `to`.
 * If the recorded scene draws that layer, each tile is resolved as it is finished. */
void silk_resolve(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                  enum silk_aspect aspect, unsigned layer, enum pipe_format format,
                  struct silk_linear to);

/* Gives the pixels of `from` to all samples of one aspect of a layer of the MSAA surfaces. */
void silk_write_samples_of(struct silk_context *ctx, struct silk_resource *resource, unsigned level,
                           enum silk_aspect aspect, unsigned layer, struct silk_linear from);
