/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: gives what tile/zs/general.c would, with less work. */
#include "tile/zs/stencil.h"

#include "tile/zs/fragment.h"

SILK_INLINE void
test_stencils(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
              struct silk_tile_buffers *buffers, struct silk_fragment_list *list, bool tests_depth,
              struct mode mode)
{
   const struct silk_zs_state *zs = &draw->state->zs;
   const struct tester t = make_tester(ctx, draw, &zs->early, draw->pattern->count == 1);
   const struct silk_stencil_rule *rules = zs->stencil_rules;
   const bool writes = draw->state->attachments_written >> SILK_STENCIL & 1;
   const unsigned all_samples = ctx->all_samples;
   struct silk_tile *tile = &buffers->tiles[SILK_STENCIL];
   const struct silk_fragment *end = &list->fragments[list->fragment_count];
   struct silk_fragment *out = &list->fragments[list->tested];

   for (const struct silk_fragment *in = out; in != end; in++) {
      struct silk_fragment f = *in;
      if (f.pixel & SILK_BLOCK) {
         *out++ = f;
         continue;
      }
      struct silk_setup *setup = &list->setups[f.setup];
      const struct silk_stencil_rule *rule = &rules[!setup->front];
      const unsigned known = f.pixel & (SILK_KNOWN_PASS | SILK_KNOWN_FAIL);
      f.pixel -= known;
      vi values[SILK_PARTS];
      silk_load_either(tile, 0, f.pixel, values);
      const unsigned stencil_passed = silk_test_stencils(rule, values) & f.mask;
      const unsigned passed =
         tests_depth && !known && stencil_passed
            ? test_depth(&buffers->tiles[SILK_DEPTH], &t, mode, setup, f.pixel, stencil_passed)
         : known == SILK_KNOWN_FAIL ? 0
                                    : stencil_passed;
      if (writes) {
         silk_update_stencils(rule, values, f.mask, stencil_passed, passed);
         silk_store_stencils(tile, f.pixel, values, all_samples);
      }
      *out = f;
      out->mask = passed;
      out += passed != 0;
   }
   list->fragment_count = out - list->fragments;
}

void
silk_mark_list(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
               struct silk_tile_buffers *buffers, struct silk_fragment_list *list)
{
   const struct silk_zs_state *zs = &draw->state->zs;
   const struct tester t = make_tester(ctx, draw, &zs->early, draw->pattern->count == 1);
   const struct mode mode = {ctx->target->depth_format.is_float, .writes = false};
   const unsigned all_samples = ctx->all_samples, assumed = zs->early.depth ? 0 : SILK_KNOWN_PASS;
   struct silk_tile *tile = &buffers->tiles[SILK_STENCIL];

   struct silk_fragment *end = &list->fragments[list->fragment_count];
   end->setup = SILK_LIST_PRIMITIVES;
   for (const struct silk_fragment *in = &list->fragments[list->tested]; in != end;) {
      const unsigned index = in->setup;
      struct silk_setup *setup = &list->setups[index];
      const struct silk_stencil_rule *rule = &zs->stencil_rules[!setup->front];
      const struct silk_stencil_op mark = rule->mark;
      const unsigned inverts = rule->writes[SILK_DEPTH_FAILS] ? 0xffff : 0;
      do {
         const unsigned flags = in->pixel | assumed, mask = in->mask;
         if (flags & SILK_BLOCK)
            continue;
         const size_t pixel = flags % SILK_TILE_PIXELS;
         const unsigned passed =
            flags & (SILK_KNOWN_PASS | SILK_KNOWN_FAIL)
               ? -(flags / SILK_KNOWN_PASS)
               : test_depth(&buffers->tiles[SILK_DEPTH], &t, mode, setup, pixel, mask);
         vi values[SILK_PARTS];
         silk_load_either(tile, 0, pixel, values);
         silk_foreach_part (p)
            values[p] = vi_blend(mask & (passed ^ inverts), p, silk_mark_stencils(mark, values[p]),
                                 values[p]);
         silk_store_stencils(tile, pixel, values, all_samples);
      } while ((++in)->setup == index);
   }
   list->fragment_count = list->tested;
}

void
silk_stencil_list(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                  struct silk_tile_buffers *buffers, struct silk_fragment_list *list)
{
   const struct silk_tests *early = &draw->state->zs.early;
   const bool is_float = ctx->target->depth_format.is_float;
   if (!early->depth)
      test_stencils(ctx, draw, buffers, list, false, (struct mode){false, .writes = false});
   else if (is_float || early->writes_depth)
      test_stencils(ctx, draw, buffers, list, true,
                    (struct mode){is_float, .writes = early->writes_depth});
   else
      test_stencils(ctx, draw, buffers, list, true, (struct mode){false, .writes = false});
   count_samples(ctx, draw, list);
}
