/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The ways to a GL context. Their libraries are loaded by name, so that a missing one can be told.
 */
#pragma once

typedef void (*gl_function)(void);
typedef gl_function (*gl_finder)(const char *name);

struct platform {
   const char *name;
   const char *display_variable; /* that must be set, or NULL */
   gl_finder (*make_current)(void);
};

enum { PLATFORM_COUNT = 5 };
extern const struct platform platforms[PLATFORM_COUNT];

/* Finishes the platform's line with the reason, and ends its process. */
_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
