/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/output/finish.h"

#include "base/simd.h"
#include "tile/output/write.h"
#include "tile/zs/kernels.h"

/* Samples are numbered so that the first n are well spread, which is all that alpha needs. */
static unsigned
alpha_coverage(float alpha, unsigned samples)
{
   return (1u << (unsigned)__builtin_rintf(silk_saturate(alpha) * (float)samples)) - 1;
}

static void
apply_coverage(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
               struct silk_batch *batch)
{
   const struct silk_fragment_state *state = draw->state;
   const int32_t *alive = batch->out[SILK_OUT_ALIVE].i;

   for (unsigned i = 0; i < batch->write_count; i++) {
      struct silk_write *write = &batch->writes[i];
      unsigned keep = state->output.kills ? alive[write->lane] : ~0;
      if (write->pixel & SILK_BLOCK) {
         keep = 0;
         silk_foreach_part (p)
            keep |= vi_bits(vi_load(&alive[write->lane], p), p);
      }
      if (state->output.shader_masks_samples)
         keep &= batch->out[SILK_OUT_SAMPLE_MASK].u[write->lane];
      if (state->output.alpha_to_coverage)
         keep &= alpha_coverage(batch->out[SILK_OUT_COLORS + 3].f[write->lane],
                                ctx->target->pattern->count);
      write->mask &= keep;
   }
}

/* The pixels that a block leaves undecided become writes of their own. */
static void
test_late(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
          struct silk_tile_buffers *buffers, struct silk_batch *batch)
{
   const struct silk_fragment_state *state = draw->state;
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

      if (tested != count)
         draw->late->writes(ctx, draw, buffers, batch, writes + tested, writes + count);

      const unsigned first = write.pixel & ~SILK_BLOCK;
      const float *depths =
         state->shading.info->writes_depth ? &batch->out[SILK_OUT_DEPTH].f[write.lane] : NULL;
      const struct silk_block block = {batch->setup[write.lane], first / 16, write.mask,
                                       .exported_depths = depths};
      const struct silk_block_result result =
         batch->has_depth_slopes ? (struct silk_block_result){.undecided = write.mask}
                                 : draw->late->block(ctx, draw, buffers, &state->zs.late, &block);
      writes[count++] = (struct silk_write){write.lane, write.pixel, result.passed};
      tested = count;
      silk_foreach_bit (k, result.undecided)
         writes[count++] = (struct silk_write){write.lane + k, first + k, ctx->all_samples};
   }
   if (tested != count)
      draw->late->writes(ctx, draw, buffers, batch, writes + tested, writes + count);
   assert(count <= SILK_COUNT(writes));
   memcpy(batch->writes, writes, count * sizeof(writes[0]));
   batch->write_count = count;
}

/* Whether no lane that is to be written is killed, or lets the destination through. */
static bool
is_opaque(const struct silk_output_state *output, const struct silk_batch *batch)
{
   vi wrong = {0};
   for (unsigned lane = 0; lane < batch->lanes; lane += SILK_LANES) {
      vi opaque = output->kills ? vi_load(&batch->out[SILK_OUT_ALIVE].i[lane], 0) : vi_splat(-1);
      for (unsigned i = 0; i < output->output_count; i++) {
         if (output->outputs[i].affine)
            opaque &=
               vf_load(&batch->out[output->outputs[i].reg + 3].f[lane], 0) >= SILK_OPAQUE_ALPHA;
      }
      wrong |= ~opaque & (vi_load(&batch->cover[lane], 0) != 0);
   }
   return !vi_bits(wrong, 0);
}

void
silk_finish_batch(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                  struct silk_tile_buffers *buffers, struct silk_batch *batch)
{
   const struct silk_fragment_state *state = draw->state;
   assert(batch->write_count <= SILK_COUNT(batch->writes));
   if (state->output.assumes_opaque) {
      if (!is_opaque(&state->output, batch))
         ctx->tally->refuted = draw->recorded;
   } else if (state->output.kills || state->output.shader_masks_samples ||
              state->output.alpha_to_coverage) {
      apply_coverage(ctx, draw, batch);
   }
   if (draw->late)
      test_late(ctx, draw, buffers, batch);

   silk_foreach_bit (color, state->output.alpha_to_one) {
      for (unsigned i = 0; i < batch->lanes; i++)
         batch->out[SILK_OUT_COLORS + 4 * color + 3].f[i] = 1;
   }

   if (state->output.writer.write)
      state->output.writer.write(ctx, draw, buffers, batch);
   else
      silk_write_outputs(ctx, draw, buffers, batch, state->output.outputs);
}
