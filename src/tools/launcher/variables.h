/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* silkpipe --env: prints what the launcher would set. */
#pragma once

#include <stdbool.h>

struct silk_env_format;

/* NULL after a message. */
const struct silk_env_format *silk_find_env_format(const char *name);

/* Prints the variables that choose the driver, and the settings, as they are now. */
void silk_print_env(const struct silk_env_format *format);
