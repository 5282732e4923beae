/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A private X server for one program. */
#pragma once

#include <stdbool.h>

/* Starts a server that ends when this process does, and points the environment at it. The process
 * can then become the program, which so gets each signal directly. False after a message. */
bool silk_start_display(void);
