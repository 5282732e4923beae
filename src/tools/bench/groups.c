/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tools/bench/groups.h"

#define ALL_SCENES \
   "bunny", "herd", "springs", "bubbles", "lace", "outline", "pebbles", "video", "thumbnail"

#define PEER(count)                  \
   {                                 \
      "llvmpipe", .samples = (count) \
   }
#define OURS(count)                  \
   {                                 \
      "silkpipe", .samples = (count) \
   }
#define OURS_WITH(name, to)                                     \
   {                                                            \
      "silkpipe", BENCH_ASKED, .setting = (name), .value = (to) \
   }

#define SHOW(head, figure, of)            \
   {                                      \
      head, BENCH_##figure, .setup = (of) \
   }
#define RATIO(head, figure, of, to)                             \
   {                                                            \
      head, BENCH_##figure, of, .is_ratio = true, .under = (to) \
   }
#define TIME(head, of)          SHOW(head, FRAME_MS, of)
#define SPEED(head, of, versus) RATIO(head, FRAME_MS, versus, of)

const struct bench_group bench_groups[] = {
   {
      .name = "exact",
      .description = "exact samples against the peer's 1 and 4",
      .scenes = {ALL_SCENES},
      .setups = {PEER(0), PEER(4), OURS(BENCH_ASKED)},
      .columns = {TIME("peer 1x", 0), TIME("peer 4x", 1), TIME("ours", 2), SPEED("vs 1x", 2, 0),
                  SPEED("vs 4x", 2, 1), SHOW("peer 4x MB", PEAK_MB, 1),
                  SHOW("ours MB", PEAK_MB, 2)},
   },
   {
      .name = "adaptive",
      .description = "SILK_AA=adaptive against the peer's 1 sample",
      .scenes = {"bunny", "herd", "springs"},
      .setups = {PEER(0), OURS_WITH("SILK_AA", "adaptive")},
      .columns = {TIME("peer 1x", 0), TIME("ours", 1), SPEED("vs 1x", 1, 0)},
   },
   {
      .name = "single",
      .description = "1 sample against the peer's 1",
      .scenes = {ALL_SCENES},
      .setups = {PEER(0), OURS(0)},
      .columns = {TIME("peer 1x", 0), TIME("ours 1x", 1), SPEED("vs 1x", 1, 0)},
   },
   {
      .name = "simd",
      .description = "the AVX2 and generic paths against the peer's 4 samples",
      .scenes = {ALL_SCENES},
      .setups = {PEER(4), OURS_WITH("SILK_SIMD", "avx2"), OURS_WITH("SILK_SIMD", "generic")},
      .columns = {TIME("peer 4x", 0), TIME("avx2", 1), TIME("generic", 2),
                  SPEED("avx2 vs 4x", 1, 0), SPEED("generic vs 4x", 2, 0)},
   },
   {
      .name = "overhead",
      .description = "small frames, one quad and small draws against the peer's 1 sample",
      .scenes = {"thumbnail", "video", "pebbles"},
      .setups = {PEER(0), OURS(0), OURS(BENCH_ASKED)},
      .columns = {TIME("peer 1x", 0), TIME("ours 1x", 1), TIME("ours", 2), SPEED("1x vs 1x", 1, 0),
                  SPEED("vs 1x", 2, 0)},
   },
   {
      .name = "start",
      .description = "the first frame, with a cold and a warm shader cache",
      .method = BENCH_STARTS,
      .scenes = {"thumbnail", "video", "bubbles", "lace"},
      .setups = {PEER(0), OURS(BENCH_ASKED)},
      .columns = {SHOW("peer 1x cold", FIRST_MS, 0), SHOW("ours cold", FIRST_MS, 1),
                  SHOW("peer 1x warm", AGAIN_MS, 0), SHOW("ours warm", AGAIN_MS, 1),
                  RATIO("cold vs 1x", FIRST_MS, 0, 1), RATIO("warm vs 1x", AGAIN_MS, 0, 1)},
   },
   {
      .name = "threads",
      .description = "two threads against one",
      .scenes = {ALL_SCENES},
      .setups = {OURS_WITH("SILK_THREADS", "1"), OURS_WITH("SILK_THREADS", "2")},
      .columns = {TIME("1 thread", 0), TIME("2 threads", 1), SPEED("2 vs 1", 1, 0)},
   },
   {
      .name = "growth",
      .description = "the cost of ten times the triangles, draws and pixels",
      .scenes = {"triangles", "draws", "pixels"},
      .setups = {OURS(BENCH_ASKED), {"silkpipe", BENCH_ASKED, .tenfold = true}},
      .columns = {TIME("base", 0), TIME("tenfold", 1), SHOW("base MB", PEAK_MB, 0),
                  SHOW("tenfold MB", PEAK_MB, 1), RATIO("time grows", FRAME_MS, 1, 0),
                  RATIO("memory grows", PEAK_MB, 1, 0)},
   },
   {
      .name = "transparency",
      .description = "the screen door against the peer's blending at 4 samples",
      .scenes = {"bubbles"},
      .setups = {PEER(4), OURS_WITH("SILK_TRANSPARENCY", "screen"),
                 OURS_WITH("SILK_TRANSPARENCY", "object")},
      .columns = {TIME("peer 4x", 0), TIME("screen", 1), TIME("object", 2),
                  SPEED("screen vs 4x", 1, 0), SPEED("object vs 4x", 2, 0)},
   },
   {
      .name = "scatter",
      .description = "a million relocated fragments against the peer's points, at 1 sample",
      .scenes = {"histogram", "shuffle"},
      .setups = {PEER(0), OURS(0)},
      .columns = {TIME("peer points", 0), TIME("ours 1x", 1), SPEED("vs points", 1, 0)},
   },
   {
      .name = "stages",
      .description = "time by stage, and how evenly the threads share it",
      .method = BENCH_STAGES,
      .scenes = {ALL_SCENES},
      .setups = {OURS(BENCH_ASKED)},
      .columns = {TIME("ours", 0), SHOW("serial", SERIAL, 0), SHOW("geometry", GEOMETRY, 0),
                  SHOW("coverage", COVERAGE, 0), SHOW("shading", SHADING, 0),
                  SHOW("store", STORE, 0), SHOW("geometry balance", GEOMETRY_BALANCE, 0),
                  SHOW("tile balance", TILE_BALANCE, 0)},
   },
   {0},
};
