/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Gives adaptive draws their adjacency, which GL does not have, and keeps it for later frames. */

#pragma once

#include "gallium/objects/context.h"

/* All zero is empty. */
struct silk_mesh_cache {
   struct hash_table *table;
   size_t size_B, added_B; /* `added_B` is since the last sweep */
   uint64_t swept_frame;
};

/* The ranges of one draw call, whose triangles have been numbered. */
struct silk_draw_call {
   const struct pipe_resource *indices; /* NULL for none, or for the program's own memory */
   struct silk_draw_range *ranges, *end;
   uint64_t triangles, length;
};

/* Three neighbours for each triangle, which the scene keeps. NULL if memory runs out.
 */
const void *silk_find_adjacency(struct silk_context *ctx, struct silk_mesh_cache *cache,
                                const struct silk_draw_call *from);

/* Drops old meshes, after a flush. */
void silk_mesh_cache_trim(const struct silk_context *ctx, struct silk_mesh_cache *cache);
void silk_mesh_cache_finish(struct silk_mesh_cache *cache);
