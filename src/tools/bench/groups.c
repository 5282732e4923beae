/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tools/bench/groups.h"

#define ALL_SCENES \
   "bunny", "herd", "springs", "bubbles", "lace", "outline", "pebbles", "video", "thumbnail"

#define LLVMPIPE(count)              \
   {                                 \
      "llvmpipe", .samples = (count) \
   }
#define SILKPIPE(count)              \
   {                                 \
      "silkpipe", .samples = (count) \
   }
#define SILKPIPE_WITH(name, to)                                 \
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
      .description = "exact samples against llvmpipe's 1 and 4",
      .scenes = {ALL_SCENES},
      .setups = {LLVMPIPE(0), LLVMPIPE(4), SILKPIPE(BENCH_ASKED)},
      .columns = {TIME("llvmpipe 1x", 0), TIME("llvmpipe 4x", 1), TIME("silkpipe", 2),
                  SPEED("speed-up over 1x", 2, 0), SPEED("speed-up over 4x", 2, 1),
                  SHOW("llvmpipe 4x MB", PEAK_MB, 1), SHOW("silkpipe MB", PEAK_MB, 2)},
   },
   {
      .name = "adaptive",
      .description = "SILK_AA=adaptive against llvmpipe's 1 sample",
      .scenes = {"bunny", "herd", "springs"},
      .setups = {LLVMPIPE(0), SILKPIPE_WITH("SILK_AA", "adaptive")},
      .columns = {TIME("llvmpipe 1x", 0), TIME("silkpipe", 1), SPEED("speed-up over 1x", 1, 0)},
   },
   {
      .name = "single",
      .description = "1 sample against llvmpipe's 1",
      .scenes = {ALL_SCENES},
      .setups = {LLVMPIPE(0), SILKPIPE(0)},
      .columns = {TIME("llvmpipe 1x", 0), TIME("silkpipe 1x", 1), SPEED("speed-up over 1x", 1, 0)},
   },
   {
      .name = "simd",
      .description = "the AVX2 and generic paths against llvmpipe's 4 samples",
      .scenes = {ALL_SCENES},
      .setups = {LLVMPIPE(4), SILKPIPE_WITH("SILK_SIMD", "avx2"),
                 SILKPIPE_WITH("SILK_SIMD", "generic")},
      .columns = {TIME("llvmpipe 4x", 0), TIME("avx2", 1), TIME("generic", 2),
                  SPEED("avx2 speed-up", 1, 0), SPEED("generic speed-up", 2, 0)},
   },
   {
      .name = "overhead",
      .description = "small frames, one quad and small draws against llvmpipe's 1 sample",
      .scenes = {"thumbnail", "video", "pebbles"},
      .setups = {LLVMPIPE(0), SILKPIPE(0), SILKPIPE(BENCH_ASKED)},
      .columns = {TIME("llvmpipe 1x", 0), TIME("silkpipe 1x", 1), TIME("silkpipe", 2),
                  SPEED("speed-up without samples", 1, 0), SPEED("speed-up with samples", 2, 0)},
   },
   {
      .name = "start",
      .description = "the first frame, with a cold and a warm shader cache",
      .method = BENCH_STARTS,
      .scenes = {"thumbnail", "video", "bubbles", "lace"},
      .setups = {LLVMPIPE(0), SILKPIPE(BENCH_ASKED)},
      .columns = {SHOW("llvmpipe 1x cold", FIRST_MS, 0), SHOW("silkpipe cold", FIRST_MS, 1),
                  SHOW("llvmpipe 1x warm", AGAIN_MS, 0), SHOW("silkpipe warm", AGAIN_MS, 1),
                  RATIO("cold speed-up", FIRST_MS, 0, 1), RATIO("warm speed-up", AGAIN_MS, 0, 1)},
   },
   {
      .name = "threads",
      .description = "two threads against one",
      .scenes = {ALL_SCENES},
      .setups = {SILKPIPE_WITH("SILK_THREADS", "1"), SILKPIPE_WITH("SILK_THREADS", "2")},
      .columns = {TIME("1 thread", 0), TIME("2 threads", 1), SPEED("gain from 2 threads", 1, 0)},
   },
   {
      .name = "growth",
      .description = "the cost of ten times the triangles, draws and pixels",
      .scenes = {"triangles", "draws", "pixels"},
      .setups = {SILKPIPE(BENCH_ASKED), {"silkpipe", BENCH_ASKED, .tenfold = true}},
      .columns = {TIME("base", 0), TIME("tenfold", 1), SHOW("base MB", PEAK_MB, 0),
                  SHOW("tenfold MB", PEAK_MB, 1), RATIO("time grows", FRAME_MS, 1, 0),
                  RATIO("memory grows", PEAK_MB, 1, 0)},
   },
   {
      .name = "transparency",
      .description = "the screen door against llvmpipe's blending at 4 samples",
      .scenes = {"bubbles"},
      .setups = {LLVMPIPE(4), SILKPIPE_WITH("SILK_TRANSPARENCY", "screen"),
                 SILKPIPE_WITH("SILK_TRANSPARENCY", "object")},
      .columns = {TIME("llvmpipe 4x", 0), TIME("screen", 1), TIME("object", 2),
                  SPEED("screen speed-up", 1, 0), SPEED("object speed-up", 2, 0)},
   },
   {
      .name = "scatter",
      .description = "a million relocated fragments against llvmpipe's points, at 1 sample",
      .scenes = {"histogram", "shuffle"},
      .setups = {LLVMPIPE(0), SILKPIPE(0)},
      .columns = {TIME("llvmpipe points", 0), TIME("silkpipe 1x", 1),
                  SPEED("speed-up over points", 1, 0)},
   },
   {
      .name = "stages",
      .description = "time by stage, and how evenly the threads share it",
      .method = BENCH_STAGES,
      .scenes = {ALL_SCENES},
      .setups = {SILKPIPE(BENCH_ASKED)},
      .columns = {TIME("silkpipe", 0), SHOW("serial", SERIAL, 0), SHOW("geometry", GEOMETRY, 0),
                  SHOW("coverage", COVERAGE, 0), SHOW("shading", SHADING, 0),
                  SHOW("store", STORE, 0), SHOW("geometry balance", GEOMETRY_BALANCE, 0),
                  SHOW("tile balance", TILE_BALANCE, 0)},
   },
   {0},
};
