/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: hidden-surface removal. */
#pragma once

#include "tile/common/list.h"

#define silk_drop_hidden_fragments SILK_KERNEL(silk_drop_hidden_fragments)

/* Clears the masks of hidden fragments, and leaves opaque ones just their visible samples. Where
 * those fill a pixel, the first gets them all. */
void silk_drop_hidden_fragments(const struct silk_tile_ctx *ctx, struct silk_fragment_list *list);
