/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The kernels that draw into bounded entries. */
#pragma once

#include "base/isa.h"
#include "tile/state/hooks.h"

extern SILK_DECLARE_KERNEL(const struct silk_layout_hooks, silk_bounded_layout);
