/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Scenes that move each pixel of an image. silkpipe relocates the fragments of one triangle; any
 * other driver draws a point for each pixel, and fetches its texel in the vertex shader. */
#pragma once

#include "tools/bench/bench.h"

enum { BENCH_SCATTER_PX = 1024 };

void bench_scatter(void);

void bench_prepare_histogram(const struct bench_request *request);
void bench_read_histogram(void *pixels);
bool bench_histogram_is_right(const void *pixels);

void bench_prepare_shuffle(const struct bench_request *request);
bool bench_shuffle_is_right(const void *pixels);
