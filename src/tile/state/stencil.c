/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tile/state/stencil.h"

static struct silk_stencil_op
prepare_op(unsigned op, uint8_t reference)
{
   const struct silk_stencil_op ops[] = {
      [PIPE_STENCIL_OP_KEEP] = {0xff, 0, 0, 0, 0xff},
      [PIPE_STENCIL_OP_ZERO] = {0, 0, 0, 0, 0xff},
      [PIPE_STENCIL_OP_REPLACE] = {0, reference, 0, 0, 0xff},
      [PIPE_STENCIL_OP_INCR] = {0xff, 0, 1, 0, 0xff},
      [PIPE_STENCIL_OP_DECR] = {0xff, 0, -1, 0, 0xff},
      [PIPE_STENCIL_OP_INCR_WRAP] = {0xff, 0, 1, 0, 0x100},
      [PIPE_STENCIL_OP_DECR_WRAP] = {0xff, 0, -1, -1, 0xff},
      [PIPE_STENCIL_OP_INVERT] = {0xff, 0xff, 0, 0, 0xff},
   };
   return ops[op];
}

struct silk_stencil_rule
silk_prepare_stencil(struct pipe_stencil_state face, uint8_t reference)
{
   struct silk_stencil_rule rule = {
      .comparison = silk_comparison_for(face.func),
      .masked_reference = reference & face.valuemask,
      .value_mask = face.valuemask,
      .write_mask = face.writemask,
      .can_fail = face.func != PIPE_FUNC_ALWAYS,
   };
   const unsigned ops[SILK_STENCIL_CASES] = {face.fail_op, face.zfail_op, face.zpass_op};
   for (unsigned i = 0; i < SILK_STENCIL_CASES; i++) {
      rule.ops[i] = prepare_op(ops[i], reference);
      rule.writes[i] = face.writemask && ops[i] != PIPE_STENCIL_OP_KEEP;
   }
   rule.writes[SILK_STENCIL_FAILS] &= rule.can_fail;

   const enum silk_stencil_case used =
      rule.writes[SILK_DEPTH_FAILS] ? SILK_DEPTH_FAILS : SILK_BOTH_PASS;
   rule.mark = rule.ops[used];
   rule.mark.keep |= ~rule.write_mask;
   rule.mark.flip &= rule.write_mask;
   const bool wraps =
      ops[used] == PIPE_STENCIL_OP_INCR_WRAP || ops[used] == PIPE_STENCIL_OP_DECR_WRAP;
   rule.only_marks = !rule.can_fail &&
                     !(rule.writes[SILK_DEPTH_FAILS] && rule.writes[SILK_BOTH_PASS]) &&
                     (!rule.mark.add || (wraps && rule.write_mask == 0xff));
   return rule;
}
