/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Compiles in the background, on threads that exist only while there is work. */
#pragma once

#include "jit/code/code.h"

/* Code that is not needed is dropped if it loses its users while it waits. Without other threads,
 * needed code is compiled at once and the rest is left. */
void silk_queue_code(struct silk_code *code, enum silk_urgency urgency);

/* Finishes what is needed or begun, drops the rest, and ends the threads. */
void silk_drain_code_queue(void);
