/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Gives adaptive draws their adjacency, which GL does not have, and keeps it for later frames. */

#pragma once

#include <stddef.h>
#include <stdint.h>

struct pipe_resource;
struct silk_context;

/* All zero is empty. */
struct silk_mesh_cache {
   struct hash_table *table;
   size_t size_B, added_B; /* `added_B` is since the last sweep */
   uint64_t swept_frame;
};

/* Makes a mesh of the ranges that one draw call has recorded, from `first_range` on. Without one,
 * they take the exact path. */
void silk_record_mesh(struct silk_context *ctx, size_t first_range,
                      const struct pipe_resource *indices);

/* Drops old entries. No scene may be using any. */
void silk_mesh_cache_trim(struct silk_context *ctx);
void silk_mesh_cache_finish(struct silk_mesh_cache *cache);
