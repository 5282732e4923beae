/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: moves a tile to and from its form at rest. */
#pragma once

#include "base/isa.h"
#include "surface/stored.h"

/* These do the work of silk_msaa_load() and silk_msaa_save(). */
typedef size_t silk_load_stored_fn(const struct silk_msaa_surface *msaa,
                                   const struct silk_stored_tile *stored, struct silk_tile *tile);
typedef size_t silk_store_fn(const struct silk_msaa_surface *msaa, struct silk_tile_desc *desc,
                             const struct silk_tile *tile, bool compresses,
                             unsigned *expanded_pixels);
/* Returns what silk_msaa_save() does. */
typedef size_t silk_store_abuffer_fn(struct silk_tile_desc *desc,
                                     const struct silk_abuffer_image *tile);

SILK_DECLARE_KERNEL(silk_store_abuffer_fn, silk_store_abuffer);
SILK_DECLARE_KERNEL(silk_load_stored_fn, silk_load_stored);
SILK_DECLARE_KERNEL(silk_store_fn, silk_store);
