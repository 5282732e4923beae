/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* For the tools: makes child processes use the libraries that are installed beside the tool. */
#pragma once

/* What silk_choose_driver() sets, or unsets and Mesa would take as unset if it were empty. The list
 * ends with NULL. */
extern const char *const silk_choosing_variables[];

/* Puts an item at the front of a variable that lists them with colons between. */
void silk_prepend(const char *variable, const char *item);

/* Sets the environment so that `driver` is chosen, even where there is a GPU. Returns the folder of
 * the libraries, or NULL after a message. */
const char *silk_choose_driver(const char *driver);
