/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* For the tools: makes child processes use the libraries that are installed beside the tool. */
#pragma once

#include <stdbool.h>

/* Sets the environment so that `driver` is chosen, even where there is a GPU. Reports a failure. */
bool silk_choose_driver(const char *driver);
