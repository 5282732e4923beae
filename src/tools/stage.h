/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* For the tools: makes child processes use the libraries that are installed beside the tool. */
#pragma once

#include <stdbool.h>

/* The folder of those libraries. NULL after a message, if they are missing. */
const char *silk_library_folder(void);

/* Puts an item at the front of a variable that lists them with colons between. */
void silk_prepend(const char *variable, const char *item);

/* Sets the environment so that `driver` is chosen, even where there is a GPU. Reports a failure. */
bool silk_choose_driver(const char *driver);
