/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: takes a packed batch through the shader, and on to the colour buffers. */
#include "base/simd.h"
#include "tile/steps.h"

static float
saturate(float value)
{
   return value > 0 ? SILK_MIN(value, 1) : 0;
}

/* Scales alpha by a smooth point's or line's coverage, and kills where there is none. */
static void
fade_edges(struct silk_tile_worker *w)
{
   const struct silk_shader_info *info = w->batch.draw->state->info;
   const silk_soa_reg *in = &w->in[SILK_IN_SMOOTH];
   for (unsigned i = 0; i < w->batch.lanes; i++) {
      const float across = __builtin_fabsf(in[0].f[i]), along = __builtin_fabsf(in[2].f[i]);
      const float coverage =
         in[3].f[i] < 0 ? saturate(in[1].f[i] - __builtin_sqrtf(across * across + along * along))
                        : saturate(in[1].f[i] - across) * saturate(in[3].f[i] - along);
      silk_foreach_bit (color, info->colors_written)
         w->out[SILK_OUT_COLORS + 4 * color + 3].f[i] *= coverage;
      w->out[SILK_OUT_ALIVE].i[i] =
         coverage > 0 ? (info->discards ? w->out[SILK_OUT_ALIVE].i[i] : -1) : 0;
   }
}

void
silk_run_shader(struct silk_tile_worker *w)
{
   const struct silk_batch *batch = &w->batch;
   const struct silk_fragment_state *state = batch->draw->state;
   w->counters.value[SILK_COUNT_LANES] += batch->lanes;

   silk_interpolate(w);
   for (unsigned i = 0; state->info->colors_read && i < state->output_count; i++)
      silk_read_colors(w, &state->outputs[i]);
   state->shader->run(&(struct silk_shade_call){batch->draw->bindings, w->in, w->out, batch->lanes,
                                                &w->counters.value[SILK_COUNT_TEXTURE_FETCHES]});
   if (state->linkage->smooth)
      fade_edges(w);
}

/* Samples are numbered so that the first n are well spread, which is all that alpha needs. */
static unsigned
alpha_coverage(float alpha, unsigned samples)
{
   return (1u << (unsigned)__builtin_rintf(saturate(alpha) * (float)samples)) - 1;
}

static void
apply_coverage(struct silk_tile_worker *w, bool kills)
{
   const struct silk_fragment_state *state = w->batch.draw->state;
   const int32_t *alive = w->out[SILK_OUT_ALIVE].i;

   for (unsigned i = 0; i < w->batch.write_count; i++) {
      struct silk_write *write = &w->batch.writes[i];
      unsigned keep = kills ? alive[write->lane] : ~0;
      if (write->pixel & SILK_BLOCK) {
         keep = 0;
         silk_foreach_part (p)
            keep |= vi_bits(vi_load(&alive[write->lane], p), p);
      }
      if (state->shader_masks_samples)
         keep &= w->out[SILK_OUT_SAMPLE_MASK].u[write->lane];
      if (state->alpha_to_coverage)
         keep &=
            alpha_coverage(w->out[SILK_OUT_COLORS + 3].f[write->lane], w->target->pattern->count);
      write->mask &= keep;
   }
}

unsigned
silk_test_lane(struct silk_tile_worker *w, const struct silk_tests *tests, struct silk_write write)
{
   const struct silk_fragment_state *state = w->batch.draw->state;
   const float depth = silk_exported_depth(w, write.lane);
   const struct silk_exports exports = {
      state->exports_depth ? &depth : NULL,
      state->info->writes_stencil ? &w->out[SILK_OUT_STENCIL].u[write.lane] : NULL,
   };
   struct silk_setup *setup = w->batch.setup[write.lane];
   const struct silk_fragment f = {0, write.pixel, write.mask, w->batch.cover[write.lane]};
   return w->has_tables ? silk_test_entry(w, tests, setup, f, exports)
                        : silk_test_pixel(w, tests, setup, f.pixel, f.mask, exports);
}

static void
test_writes(struct silk_tile_worker *w, struct silk_write *first, const struct silk_write *end)
{
   const struct silk_tests *late = &w->batch.draw->state->late;
   if (first != end && silk_can_ztest_less(w, late)) {
      silk_ztest_less_writes(w, first, end);
      return;
   }
   for (struct silk_write *write = first; write != end; write++)
      write->mask = silk_test_lane(w, late, *write);
}

/* A late draw is the last of its list, so it is still the worker's current one. The pixels that a
 * block leaves undecided become writes of their own. */
static void
test_late(struct silk_tile_worker *w)
{
   struct silk_batch *batch = &w->batch;
   const struct silk_fragment_state *state = batch->draw->state;
   struct silk_write writes[SILK_COUNT(batch->writes)];
   unsigned count = 0, tested = 0;
   for (unsigned i = 0; i < batch->write_count; i++) {
      const struct silk_write write = batch->writes[i];
      if (!write.mask)
         continue;
      if (!(write.pixel & SILK_BLOCK)) {
         writes[count++] = write;
         continue;
      }

      test_writes(w, writes + tested, writes + count);

      const unsigned first = write.pixel & ~SILK_BLOCK;
      const float *depths =
         state->info->writes_depth ? &w->out[SILK_OUT_DEPTH].f[write.lane] : NULL;
      const struct silk_block_result result =
         silk_test_block(w, &state->late, batch->setup[write.lane], first / 16, write.mask, 0,
                         depths);
      writes[count++] = (struct silk_write){write.lane, write.pixel, result.passed};
      tested = count;
      silk_foreach_bit (k, result.undecided)
         writes[count++] = (struct silk_write){write.lane + k, first + k, w->all_samples};
   }
   test_writes(w, writes + tested, writes + count);
   memcpy(batch->writes, writes, count * sizeof(writes[0]));
   batch->write_count = count;
}

void
silk_finish_batch(struct silk_tile_worker *w)
{
   const struct silk_fragment_state *state = w->batch.draw->state;
   const struct silk_tests *late = &state->late;
   const bool kills = !state->reloc && (state->info->discards || state->linkage->smooth);
   const bool has_tests = late->depth || late->stencil || late->counts || w->has_tables;
   if (kills || state->shader_masks_samples || state->alpha_to_coverage)
      apply_coverage(w, kills);
   if (state->order.late && has_tests && !(state->screen_door.masks && late->writes_depth))
      test_late(w);

   silk_foreach_bit (color, state->alpha_to_one) {
      for (unsigned i = 0; i < w->batch.lanes; i++)
         w->out[SILK_OUT_COLORS + 4 * color + 3].f[i] = 1;
   }

   if (state->screen_door.masks || state->screen_door.oit_depth)
      silk_write_through_screen_door(w);
   else
      silk_write_outputs(w, state->outputs);
}
