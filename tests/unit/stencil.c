/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The branchless comparisons and stencil operations give what GL defines. */
#include "tile/state/stencil.h"
#include "base/bits.h"
#include "check.h"
#include "tile/zs/compare.h"

static void
check_comparisons(void)
{
   const int32_t values[] = {INT32_MIN, -1, 0, 1, 255, 0xffffff, 0x3f800000, INT32_MAX - 1};
   for (unsigned func = PIPE_FUNC_NEVER; func <= PIPE_FUNC_ALWAYS; func++) {
      /* A fresh value is never negative, so those two are only ever stored. */
      for (unsigned i = 2 * SILK_COUNT(values); i < SILK_COUNT(values) * SILK_COUNT(values); i++) {
         const int32_t fresh = values[i / SILK_COUNT(values)],
                       stored = values[i % SILK_COUNT(values)];
         /* A function's number is the set of outcomes that pass. */
         const unsigned outcome = fresh < stored    ? PIPE_FUNC_LESS
                                  : fresh == stored ? PIPE_FUNC_EQUAL
                                                    : PIPE_FUNC_GREATER;
         CHECK(silk_passes(silk_comparison_for(func), fresh, stored) == ((func & outcome) != 0),
               "function %u, %d against %d", func, fresh, stored);
      }
   }
}

static void
check_operations(uint8_t reference, int value)
{
   const int wanted[] = {
      [PIPE_STENCIL_OP_KEEP] = value,
      [PIPE_STENCIL_OP_ZERO] = 0,
      [PIPE_STENCIL_OP_REPLACE] = reference,
      [PIPE_STENCIL_OP_INCR] = SILK_MIN(value + 1, 255),
      [PIPE_STENCIL_OP_DECR] = SILK_MAX(value - 1, 0),
      [PIPE_STENCIL_OP_INCR_WRAP] = (value + 1) % 256,
      [PIPE_STENCIL_OP_DECR_WRAP] = (value + 255) % 256,
      [PIPE_STENCIL_OP_INVERT] = 255 - value,
   };
   for (unsigned i = 0; i < SILK_COUNT(wanted); i++) {
      const struct silk_stencil_rule rule =
         silk_prepare_stencil((struct pipe_stencil_state){.zpass_op = i, .writemask = 0xff},
                              reference);
      vi values[SILK_PARTS];
      silk_foreach_part (p)
         values[p] = vi_splat(value);
      silk_update_stencils(&rule, values, 1, 0xffff, 0xffff);
      CHECK(values[0][0] == wanted[i], "operation %u on %d gives %d", i, value, values[0][0]);
      CHECK(values[0][1] == value, "operation %u changes a sample outside its mask", i);
      CHECK(rule.writes[SILK_BOTH_PASS] == (i != PIPE_STENCIL_OP_KEEP), "operation %u", i);
   }
}

int
main(void)
{
   check_comparisons();
   for (int value = 0; value < 256; value++)
      check_operations(0x5a, value);
   return 0;
}
