/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Memory for the small objects that Mesa takes for granted: it goes on to use a view, a surface or
 * a transfer without looking whether it got one. When the heap has none, a fixed reserve serves. */
#pragma once

#include <stddef.h>

/* Zeroed. NULL only if the reserve is used up too, or the object is too large for it. */
void *silk_alloc_small(size_t size_B);
void silk_free_small(void *object);
