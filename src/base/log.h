/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The driver's messages. Each is one line on standard error. */
#pragma once

#define SILK_PRINTF __attribute__((format(printf, 1, 2)))

void silk_warn(const char *format, ...) SILK_PRINTF;

/* For what a program may do again in every frame. */
void silk_warn_once(const char *format, ...) SILK_PRINTF;

/* Printed only under SILK_DEBUG=log, and not again for every frame. */
void silk_log(const char *format, ...) SILK_PRINTF;

/* The same, with a reason after the line. It is printed only for the first line that has it. */
void silk_log_reason(const char *reason, const char *format, ...)
   __attribute__((format(printf, 2, 3)));

/* Call it before any thread logs. */
void silk_enable_log(void);
