/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Reads what users type, in settings and markers. Case and surrounding spaces never matter. */

#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Copies text without the spaces around it. False if nothing is left, or it does not fit. */
bool silk_trim(char *to, size_t capacity, const char *text, size_t length);

/* Names are in lower case. Returns what follows the name and its spaces, or NULL if the text does
 * not begin with it. */
char *silk_skip_name(const char *text, const char *name);

bool silk_is_name(const char *text, const char *name);

/* Returns `count` if the text is none of the names. */
unsigned silk_find_name(const char *text, const char *const *names, unsigned count);

/* Reads a number and the spaces around it, whatever the program's locale. NaN if there is none. */
double silk_read_number(char **text);
