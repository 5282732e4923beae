/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "base/gather.h"

#define MEMBER(set, i) \
   ((uint64_t)((set) >> (i)&1) * (i) << 8 * __builtin_popcount((set) & ((1 << (i)) - 1)))
#define SET(set)                                                                         \
   (MEMBER(set, 1) | MEMBER(set, 2) | MEMBER(set, 3) | MEMBER(set, 4) | MEMBER(set, 5) | \
    MEMBER(set, 6) | MEMBER(set, 7))
#define FOUR(set)    SET(set), SET((set) + 1), SET((set) + 2), SET((set) + 3)
#define SIXTEEN(set) FOUR(set), FOUR((set) + 4), FOUR((set) + 8), FOUR((set) + 12)
#define QUARTER(set) SIXTEEN(set), SIXTEEN((set) + 16), SIXTEEN((set) + 32), SIXTEEN((set) + 48)

const uint64_t silk_members_of[256] = {QUARTER(0), QUARTER(64), QUARTER(128), QUARTER(192)};
