/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A private X server for one program. */
#pragma once

/* Calls `execute`, which returns only on failure, in a child that has the server as its display.
 * Passes signals on to it, and ends as it did: with its status, or by its signal. */
int silk_run_headless(int (*execute)(char **command), char **command);
