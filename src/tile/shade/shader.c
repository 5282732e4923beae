/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/shade/shader.h"

#include "tile/output/write.h"
#include "tile/shade/interpolate.h"

/* Scales alpha by a smooth point's or line's coverage, and kills where there is none. */
static void
fade_edges(const struct silk_active_draw *draw, struct silk_batch *batch)
{
   const struct silk_shader_info *info = draw->state->shading.info;
   const silk_soa_reg *in = &batch->in[SILK_IN_SMOOTH];
   for (unsigned i = 0; i < batch->lanes; i++) {
      const float across = __builtin_fabsf(in[0].f[i]), along = __builtin_fabsf(in[2].f[i]);
      const float coverage =
         in[3].f[i] < 0
            ? silk_saturate(in[1].f[i] - __builtin_sqrtf(across * across + along * along))
            : silk_saturate(in[1].f[i] - across) * silk_saturate(in[3].f[i] - along);
      silk_foreach_bit (color, info->colors_written)
         batch->out[SILK_OUT_COLORS + 4 * color + 3].f[i] *= coverage;
      batch->out[SILK_OUT_ALIVE].i[i] =
         coverage > 0 ? (info->discards ? batch->out[SILK_OUT_ALIVE].i[i] : -1) : 0;
   }
}

static void
shade_lanes(const struct silk_jit_funcs *code, const struct silk_active_draw *draw,
            struct silk_batch *batch, unsigned first, unsigned end)
{
   if (first < end)
      silk_run_shade_call(code, &(struct silk_shade_call){
                                   draw->recorded->bindings, &batch->shader_scratch,
                                   (const silk_soa_reg *)&batch->in->f[first],
                                   (silk_soa_reg *)&batch->out->f[first], .lanes = end - first});
}

void
silk_run_shader(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                const struct silk_tile_buffers *buffers, struct silk_batch *batch)
{
   const struct silk_fragment_state *state = draw->state;
   assert(batch->lanes % SILK_SUBGROUP == 0 && batch->lanes <= SILK_BATCH);
   ctx->tally->counters.value[SILK_COUNT_LANES] += batch->lanes;

   silk_interpolate(ctx, draw, batch);
   for (unsigned i = 0; state->shading.info->colors_read && i < state->output.output_count; i++)
      silk_read_colors(buffers, batch, &state->output.outputs[i]);
   const struct silk_jit_funcs *hot = draw->recorded->batch_entry.funcs;
   const unsigned hot_lanes = hot ? batch->lanes & ~(2u * SILK_SUBGROUP - 1) : 0;
   ctx->tally->counters.value[SILK_COUNT_BATCH_ENTRY_LANES] += hot_lanes;
   shade_lanes(hot, draw, batch, 0, hot_lanes);
   shade_lanes(state->shading.shader, draw, batch, hot_lanes, batch->lanes);
   if (state->shading.linkage->smooth)
      fade_edges(draw, batch);
}
