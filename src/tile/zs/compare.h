/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: prepared depth and stencil tests, on sixteen samples or on sixteen pixels. */
#pragma once

#include "tile/common/samples.h"

/* What silk_passes() compares with the limit, if `stored` is at least -1. */
SILK_INLINE vi
silk_biased_difference(struct silk_comparison comparison, vi fresh, vi stored)
{
   return (vi)((vu)fresh - (vu)stored + (uint32_t)comparison.bias);
}

/* silk_passes(), as a set. */
SILK_INLINE unsigned
silk_passing(struct silk_comparison comparison, vi fresh, vi stored, int part)
{
   return vi_less(silk_biased_difference(comparison, fresh, vi_max(stored, vi_splat(-1))),
                  vi_splat(comparison.limit), part);
}

/* Returns those of `mask` that pass, and the depths that would then be stored. Only stored floats
 * can be negative. */
SILK_INLINE unsigned
silk_test_depths(struct silk_comparison comparison, bool may_be_negative,
                 const vi fresh[SILK_PARTS], const vi old[SILK_PARTS], unsigned mask,
                 vi kept[SILK_PARTS])
{
   unsigned passed = 0;
   silk_foreach_part (p) {
      const vi stored = may_be_negative ? vi_max(old[p], vi_splat(-1)) : old[p];
      kept[p] = old[p];
      passed |= vi_replace_if_less(mask, p, silk_biased_difference(comparison, fresh[p], stored),
                                   vi_splat(comparison.limit), fresh[p], &kept[p]);
   }
   return passed;
}

SILK_INLINE unsigned
silk_test_stencils(const struct silk_stencil_rule *rule, const vi values[SILK_PARTS])
{
   if (!rule->can_fail)
      return 0xffff;
   unsigned passed = 0;
   silk_foreach_part (p)
      passed |= silk_passing(rule->comparison, vi_splat(rule->masked_reference),
                             values[p] & rule->value_mask, p);
   return passed;
}

/* Applies the operation of one case to the `values` under `mask`. */
SILK_INLINE void
silk_apply_stencil_op(const struct silk_stencil_rule *rule, enum silk_stencil_case which,
                      vi values[SILK_PARTS], unsigned mask)
{
   const struct silk_stencil_op *op = &rule->ops[which];
   if (!rule->writes[which])
      return;
   silk_foreach_part (p) {
      const vi result =
         vi_min(vi_max(((values[p] & op->keep) ^ op->flip) + op->add, vi_splat(op->low)),
                vi_splat(op->high));
      values[p] =
         vi_blend(mask, p, values[p] ^ ((result ^ values[p]) & rule->write_mask), values[p]);
   }
}

/* The same for all the cases. */
SILK_INLINE void
silk_update_stencils(const struct silk_stencil_rule *rule, vi values[SILK_PARTS], unsigned mask,
                     unsigned stencil_passed, unsigned depth_passed)
{
   silk_apply_stencil_op(rule, SILK_STENCIL_FAILS, values, mask & ~stencil_passed);
   silk_apply_stencil_op(rule, SILK_DEPTH_FAILS, values, mask & stencil_passed & ~depth_passed);
   silk_apply_stencil_op(rule, SILK_BOTH_PASS, values, mask & stencil_passed & depth_passed);
}

SILK_INLINE vi
silk_mark_stencils(struct silk_stencil_op mark, vi values)
{
   return (((values & mark.keep) ^ mark.flip) + mark.add) & 0xff;
}

/* Stores a pixel's samples, compressed if those in `compressing` agree. */
SILK_INLINE void
silk_store_stencils(struct silk_tile *tile, size_t pixel, const vi values[SILK_PARTS],
                    unsigned compressing)
{
   const vi first = vi_splat(values[0][0]);
   unsigned same = 0;
   silk_foreach_part (p) {
      vi_store(tile->sample[0][pixel], p, values[p]);
      same |= vi_equal(values[p], first, p);
   }
   tile->pixel[0][pixel] = first[0];
   silk_tile_set_expanded(tile, pixel, (same & compressing) != compressing);
}
