/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The function for one look-up in one state. Every shader that makes that look-up shares it. */
#pragma once

#include "jit/code/code.h"
#include "jit/sampler/key.h"

/* Gives a reference; NULL if memory runs out. The code's key is a struct silk_sampler_key. */
struct silk_code *silk_find_lookup(struct silk_compiler *compiler, unsigned lanes,
                                   const struct silk_sampler_key *key);
