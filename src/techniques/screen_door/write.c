/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "techniques/screen_door/write.h"

#include "techniques/screen_door/masks.h"
#include "techniques/slots.h"
#include "tile/common/samples.h"
#include "tile/output/write.h"
#include "tile/zs/general.h"

SILK_INLINE const struct silk_screen_door *
door_of(const struct silk_active_draw *draw)
{
   return draw->state->output.writer.data;
}

SILK_INLINE struct silk_layers *
layers_of(const struct silk_tile_ctx *ctx)
{
   return silk_scratch_of(ctx, SILK_SLOT_SCREEN_DOOR, struct silk_layers);
}

/* As constants, these take their tests out of the loop. */
struct mode {
   enum silk_transparency masks;
   enum silk_oit_depth_use oit_depth;
   bool tests; /* the late tests are still to run, on the kept samples */
};

/* Turns colours into those of kept samples. Light that those cannot hold goes into the registers of
 * the second colour, for the other samples, with the fragment's own alpha. Returns whether any did.
 */
SILK_INLINE bool
make_opaque(struct silk_batch *batch, const struct silk_screen_door *screen_door,
            silk_soa_reg *alphas)
{
   silk_soa_reg *kept = &batch->out[SILK_OUT_COLORS], *rest = kept + 4;
   vi any = {0};
   for (int v = 0; v < (int)batch->lanes / SILK_LANES; v++) {
      const vf given = vf_load(&kept[3], v), alpha = vf_clamp(given, (vf){0}, vf_splat(1));
      vf_store(alphas, v, alpha);
      vf_store(&rest[3], v, given);
      vf_store(&kept[3], v, alpha * screen_door->alpha_scale + screen_door->alpha_bias);
      for (unsigned c = 0; c < 3; c++) {
         vf excess = {0};
         if (screen_door->premultiplied) {
            const vf color = vf_min(vf_load(&kept[c], v), vf_splat(screen_door->ceiling)),
                     over = color - alpha * screen_door->ceiling;
            excess = (vf)((vi)(over / (1 - alpha)) & (over > 1 / 512.0f));
            vf_store(&kept[c], v, vf_min(color / alpha, vf_splat(screen_door->ceiling)));
         }
         vf_store(&rest[c], v, excess);
         any |= excess > 0;
      }
   }
   return vi_bits(any, 0);
}

SILK_INLINE void
find_nearness(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
              const struct silk_batch *batch, const struct silk_pattern *pattern,
              struct silk_write write, vi out[SILK_PARTS])
{
   const struct silk_fragment_state *state = draw->state;
   const struct silk_setup *setup = batch->setup[write.lane];
   if (state->zs.exports_depth)
      silk_constant_z_samples(ctx, setup, silk_exported_depth(ctx, batch, write.lane), out);
   else
      silk_plane_samples(ctx->target->depth_format, setup->plane, pattern, write.pixel,
                         setup->z_min, setup->z_max, out);
   silk_foreach_part (p)
      out[p] ^= door_of(draw)->nearness_flip;
}

static struct silk_tests
without_effects(struct silk_tests tests)
{
   tests.writes_depth = tests.counts = false;
   tests.faces[0].writemask = tests.faces[1].writemask = 0;
   return tests;
}

/* Leaves the kept samples in the writes, and in `visible` those that blending would have reached.
 */
SILK_INLINE void
choose_samples(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
               struct silk_tile_buffers *buffers, struct silk_batch *batch, struct mode mode,
               const silk_soa_reg *alphas, uint16_t *visible)
{
   const struct silk_fragment_state *state = draw->state;
   const struct silk_pattern *pattern =
      silk_pattern_of_pass(state->raster.pattern, ctx->coord.sample_pass);
   const struct silk_tests look = without_effects(state->zs.late);
   const uint32_t seed =
      silk_scramble(silk_scramble(ctx->coord.x + (ctx->coord.y << 16)) + door_of(draw)->seed +
                    ctx->target->passes_drawn + (ctx->coord.layer << 20));
   struct silk_tile *oit_depth = &buffers->tiles[SILK_AUXILIARY];

   struct silk_cells cells;
   if (mode.masks == SILK_TRANSPARENCY_OBJECT)
      silk_find_cells(ctx, batch, alphas, &cells);

   for (unsigned i = 0; i < batch->write_count; i++) {
      struct silk_write write = batch->writes[i];
      if (mode.tests && write.mask)
         write.mask = silk_test_lane(ctx, draw, buffers, batch, &look, write);

      vi fresh[SILK_PARTS] = {0}, old[SILK_PARTS] = {0};
      if (mode.oit_depth != SILK_OIT_DEPTH_IGNORED)
         silk_load_either(oit_depth, 0, write.pixel, old);
      if (mode.oit_depth == SILK_OIT_DEPTH_TEST || mode.oit_depth == SILK_OIT_DEPTH_TEST_WRITE) {
         find_nearness(ctx, draw, batch, pattern, write, fresh);
         silk_foreach_part (p)
            write.mask &= ~vi_less(fresh[p], old[p], p);
      }
      visible[i] = write.mask;

      if (mode.masks == SILK_TRANSPARENCY_SCREEN && write.mask)
         write.mask &= silk_screen_mask(ctx, layers_of(ctx), seed, write.pixel,
                                        batch->cover[write.lane], alphas->f[write.lane]);
      else if (mode.masks == SILK_TRANSPARENCY_OBJECT)
         write.mask &=
            silk_object_mask(&cells, write.lane, silk_pattern_at(ctx->stored_pattern, write.pixel));

      if (mode.tests && write.mask)
         write.mask = silk_test_lane(ctx, draw, buffers, batch, &state->zs.late, write);
      if (mode.oit_depth == SILK_OIT_DEPTH_TEST_WRITE ||
          (mode.oit_depth == SILK_OIT_DEPTH_RESET && oit_depth->expanded[write.pixel])) {
         silk_foreach_part (p)
            vi_store(oit_depth->sample[0][write.pixel], p,
                     vi_blend(write.mask, p, fresh[p], old[p]));
         silk_tile_set_expanded(oit_depth, write.pixel, true);
      }
      batch->writes[i].mask = write.mask;
   }
}

/* What a screen door cannot do is blended into all visible samples. Added light must be in order
 * with the kept colours, so then the writes go `step` = 1 at a time. */
static void
write_with_rest(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                struct silk_tile_buffers *buffers, struct silk_batch *batch,
                const uint16_t *visible, unsigned step)
{
   const struct silk_fragment_state *state = draw->state;
   const unsigned count = batch->write_count;
   struct silk_write kept[SILK_COUNT(batch->writes)];
   memcpy(kept, batch->writes, count * sizeof(kept[0]));

   batch->write_count = step;
   for (unsigned first = 0; first < count; first += step) {
      for (unsigned i = 0; i < step; i++)
         batch->writes[i] =
            (struct silk_write){kept[first + i].lane, kept[first + i].pixel, visible[first + i]};
      silk_write_outputs(ctx, draw, buffers, batch, door_of(draw)->rest_outputs);
      memcpy(batch->writes, kept + first, step * sizeof(kept[0]));
      silk_write_outputs(ctx, draw, buffers, batch, state->output.outputs);
   }
}

static void
begin_layers(struct silk_layers *layers, unsigned samples, uint64_t serial)
{
   if (layers->subset_samples != samples)
      silk_make_subsets(layers->subsets, samples);
   layers->subset_samples = samples;
   memset(layers->at, 0, sizeof(layers->at));
   layers->serial = serial;
}

void
SILK_KERNEL(silk_write_through_screen_door)(const struct silk_tile_ctx *ctx,
                                            const struct silk_active_draw *draw,
                                            struct silk_tile_buffers *buffers,
                                            struct silk_batch *batch)
{
   const struct silk_fragment_state *state = draw->state;
   const struct silk_screen_door *screen_door = door_of(draw);
   uint16_t visible[SILK_COUNT(batch->writes)];
   silk_soa_reg alphas;

   if (screen_door->masks == SILK_TRANSPARENCY_SCREEN && layers_of(ctx)->serial != ctx->serial)
      begin_layers(layers_of(ctx), ctx->target->pattern->count, ctx->serial);
   const bool has_excess = screen_door->masks && make_opaque(batch, screen_door, &alphas);

   if (screen_door->oit_depth != SILK_OIT_DEPTH_TEST_WRITE)
      choose_samples(ctx, draw, buffers, batch,
                     (struct mode){screen_door->masks, screen_door->oit_depth,
                                   screen_door->masks && state->zs.late.writes_depth},
                     &alphas, visible);
   else if (screen_door->masks == SILK_TRANSPARENCY_SCREEN)
      choose_samples(ctx, draw, buffers, batch,
                     (struct mode){SILK_TRANSPARENCY_SCREEN, SILK_OIT_DEPTH_TEST_WRITE, false},
                     &alphas, visible);
   else
      choose_samples(ctx, draw, buffers, batch,
                     (struct mode){SILK_TRANSPARENCY_OBJECT, SILK_OIT_DEPTH_TEST_WRITE, false},
                     &alphas, visible);

   if (has_excess || screen_door->blends_alpha)
      write_with_rest(ctx, draw, buffers, batch, visible, has_excess ? 1 : batch->write_count);
   else
      silk_write_outputs(ctx, draw, buffers, batch, state->output.outputs);
}
