/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/output/finish.h"

#include "base/simd.h"
#include "tile/common/fragments.h"
#include "tile/output/write.h"
#include "tile/zs/kernels.h"

/* Samples are numbered so that the first n are well spread, which is all that alpha needs. */
static unsigned
alpha_coverage(float alpha, unsigned samples)
{
   return (1u << (unsigned)__builtin_rintf(silk_saturate(alpha) * (float)samples)) - 1;
}

/* Also removes the writes that have nothing left. */
static void
drop_killed(struct silk_batch *batch)
{
   alignas(64) int32_t alive[16] = {0};
   for (size_t lane = 0; lane < batch->lanes; lane += 16) {
      silk_foreach_part (p)
         alive[lane / 16] |= (int32_t)vi_bits(vi_load(&batch->out[SILK_OUT_ALIVE].i[lane], p), p);
   }
   struct silk_fragment *first = (struct silk_fragment *)batch->writes, *out = first;
   for (size_t i = 0; i < batch->write_count; i += SILK_LANES) {
      struct silk_fragments f = silk_load_fragments(first + i);
      const vi sets = vi_look_up(alive, f.keys >> 4 & 15);
      f.masks &= vi_select_by_sign(f.keys, sets, -(sets >> (f.keys & 15) & 1));
      out = silk_append_fragments(out, f, silk_first_lanes(batch->write_count - i));
   }
   batch->write_count = out - first;
}

/* For a draw that writes no blocks. */
static void
apply_coverage(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
               struct silk_batch *batch)
{
   const struct silk_fragment_state *state = draw->state;
   for (unsigned i = 0; i < batch->write_count; i++) {
      struct silk_write *write = &batch->writes[i];
      unsigned keep = ~0u;
      if (state->output.shader_masks_samples)
         keep &= batch->out[SILK_OUT_SAMPLE_MASK].u[write->lane];
      if (state->output.alpha_to_coverage)
         keep &= alpha_coverage(batch->out[SILK_OUT_COLORS + 3].f[write->lane],
                                ctx->target->pattern->count);
      write->mask &= keep;
   }
}

/* The writes of one primitive that have samples left. No two of its pixels are the same, so its
 * blocks can be tested before the rest. */
struct primitive_writes {
   size_t block_count, pixel_count;
   struct silk_write blocks[2 * SILK_BATCH + 1], pixels[2 * SILK_BATCH + 1];
};

/* Returns the first write of the next primitive, or `end`. */
static const struct silk_write *
sort_primitive(const struct silk_batch *batch, const struct silk_write *write,
               const struct silk_write *end, struct primitive_writes *out)
{
   const struct silk_setup *setup = batch->setup[write->lane];
   size_t blocks = 0, pixels = 0;
   do {
      out->blocks[blocks] = out->pixels[pixels] = *write;
      const size_t is_left = write->mask != 0, is_block = write->pixel / SILK_BLOCK;
      blocks += is_left & is_block;
      pixels += is_left & ~is_block;
   } while (++write != end && batch->setup[write->lane] == setup);
   out->block_count = blocks;
   out->pixel_count = pixels;
   return write;
}

/* The pixels that it leaves undecided become writes of their own. */
static void
test_block(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
           struct silk_tile_buffers *buffers, const struct silk_batch *batch,
           struct silk_write *write, struct primitive_writes *primitive)
{
   const struct silk_fragment_state *state = draw->state;
   const unsigned first = write->pixel & ~SILK_BLOCK;
   const float *depths =
      state->shading.info->writes_depth ? &batch->out[SILK_OUT_DEPTH].f[write->lane] : NULL;
   const struct silk_block block = {batch->setup[write->lane], first / 16, write->mask,
                                    .exported_depths = depths};
   const struct silk_block_result result =
      batch->has_depth_slopes ? (struct silk_block_result){.undecided = write->mask}
                              : draw->late->block(ctx, draw, buffers, &state->zs.late, &block);
   write->mask = result.passed;
   silk_foreach_bit (k, result.undecided)
      primitive->pixels[primitive->pixel_count++] =
         (struct silk_write){write->lane + k, first + k, ctx->all_samples};
}

static void
test_late(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
          struct silk_tile_buffers *buffers, struct silk_batch *batch)
{
   struct silk_write writes[SILK_COUNT(batch->writes)], *out = writes, *untested = writes;
   for (const struct silk_write *write = batch->writes, *end = write + batch->write_count;
        write != end;) {
      struct primitive_writes primitive;
      write = sort_primitive(batch, write, end, &primitive);
      if (primitive.block_count && untested != out)
         draw->late->writes(ctx, draw, buffers, batch, untested, out);
      for (size_t i = 0; i < primitive.block_count; i++) {
         *out = primitive.blocks[i];
         test_block(ctx, draw, buffers, batch, out++, &primitive);
         untested = out;
      }
      memcpy(out, primitive.pixels, primitive.pixel_count * sizeof(*out));
      out += primitive.pixel_count;
   }
   if (untested != out)
      draw->late->writes(ctx, draw, buffers, batch, untested, out);
   assert(out <= writes + SILK_COUNT(writes));
   batch->write_count = out - writes;
   memcpy(batch->writes, writes, batch->write_count * sizeof(writes[0]));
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
   } else {
      if (state->output.kills)
         drop_killed(batch);
      if (state->output.shader_masks_samples || state->output.alpha_to_coverage)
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
