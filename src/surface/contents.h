/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Loading, saving and reading the tiles of an MSAA surface. */
#pragma once

#include "surface/msaa.h"

/* Returns the bytes read. */
size_t silk_msaa_load(const struct silk_msaa_surface *msaa, size_t index, struct silk_tile *tile);

/* Returns the bytes written, or 0 when memory ran out, which leaves the old contents. */
size_t silk_msaa_save(struct silk_msaa_surface *msaa, size_t index, struct silk_tile *tile,
                      unsigned *expanded_pixels);

/* Reads one sample's words without expanding anything. Samples are numbered through the sample
 * passes. */
void silk_msaa_fetch(const struct silk_msaa_surface *msaa, unsigned x_px, unsigned y_px,
                     unsigned layer, unsigned sample, uint32_t *value);

/* For each block of a tile, the pixels that may have neither one value nor one plane for the
 * samples of all sample passes. */
void silk_msaa_find_mixed(const struct silk_msaa_surface *msaa, struct silk_tile_coord coord,
                          uint16_t mixed[SILK_TILE_BLOCKS]);
