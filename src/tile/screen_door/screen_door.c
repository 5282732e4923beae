/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: takes a shaded batch through the screen door and the OIT depth buffer, and writes it. */
#include "tile/samples.h"
#include "tile/screen_door/masks.h"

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
make_opaque(struct silk_tile_worker *w, const struct silk_screen_door *screen_door,
            silk_soa_reg *alphas)
{
   silk_soa_reg *kept = &w->out[SILK_OUT_COLORS], *rest = kept + 4;
   vi any = {0};
   for (int v = 0; v < (int)w->batch.lanes / SILK_LANES; v++) {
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
find_nearness(const struct silk_tile_worker *w, const struct silk_pattern *pattern,
              struct silk_write write, vi out[SILK_PARTS])
{
   const struct silk_fragment_state *state = w->batch.draw->state;
   const struct silk_setup *setup = w->batch.setup[write.lane];
   if (state->exports_depth)
      silk_constant_z_samples(w, setup, silk_exported_depth(w, write.lane), out);
   else
      silk_plane_samples(w, setup->plane, pattern, write.pixel, setup->z_min, setup->z_max, out);
   silk_foreach_part (p)
      out[p] ^= state->screen_door.nearness_flip;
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
choose_samples(struct silk_tile_worker *w, struct mode mode, const silk_soa_reg *alphas,
               uint16_t *visible)
{
   struct silk_batch *batch = &w->batch;
   const struct silk_fragment_state *state = batch->draw->state;
   const struct silk_pattern *pattern = silk_pattern_of_pass(state->pattern, w->coord.sample_pass);
   const struct silk_tests look = without_effects(state->late);
   const uint32_t seed = silk_scramble(silk_scramble(w->coord.x + (w->coord.y << 16)) +
                                       w->target->screen_door_pass + (w->coord.layer << 20));
   struct silk_tile *oit_depth = &w->tiles[SILK_OIT_DEPTH];

   struct silk_cells cells;
   if (mode.masks == SILK_TRANSPARENCY_OBJECT)
      silk_find_cells(w, alphas, &cells);

   for (unsigned i = 0; i < batch->write_count; i++) {
      struct silk_write write = batch->writes[i];
      if (mode.tests && write.mask)
         write.mask = silk_test_lane(w, &look, write);

      vi fresh[SILK_PARTS] = {0}, old[SILK_PARTS] = {0};
      if (mode.oit_depth != SILK_OIT_DEPTH_IGNORED)
         silk_load_either(oit_depth, 0, write.pixel, old);
      if (mode.oit_depth == SILK_OIT_DEPTH_TEST || mode.oit_depth == SILK_OIT_DEPTH_TEST_WRITE) {
         find_nearness(w, pattern, write, fresh);
         silk_foreach_part (p)
            write.mask &= ~vi_less(fresh[p], old[p], p);
      }
      visible[i] = write.mask;

      if (mode.masks == SILK_TRANSPARENCY_SCREEN && write.mask)
         write.mask &=
            silk_screen_mask(w, seed, write.pixel, batch->cover[write.lane], alphas->f[write.lane]);
      else if (mode.masks == SILK_TRANSPARENCY_OBJECT)
         write.mask &=
            silk_object_mask(&cells, write.lane, silk_pattern_at(w->stored_pattern, write.pixel));

      if (mode.tests && write.mask)
         write.mask = silk_test_lane(w, &state->late, write);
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
write_with_rest(struct silk_tile_worker *w, const uint16_t *visible, unsigned step)
{
   struct silk_batch *batch = &w->batch;
   const struct silk_fragment_state *state = batch->draw->state;
   const unsigned count = batch->write_count;
   struct silk_write kept[SILK_COUNT(batch->writes)];
   memcpy(kept, batch->writes, count * sizeof(kept[0]));

   batch->write_count = step;
   for (unsigned first = 0; first < count; first += step) {
      for (unsigned i = 0; i < step; i++)
         batch->writes[i] =
            (struct silk_write){kept[first + i].lane, kept[first + i].pixel, visible[first + i]};
      silk_write_outputs(w, state->rest_outputs);
      memcpy(batch->writes, kept + first, step * sizeof(kept[0]));
      silk_write_outputs(w, state->outputs);
   }
}

static void
begin_layers(struct silk_layers *layers, unsigned samples)
{
   if (layers->subset_samples != samples)
      silk_make_subsets(layers->subsets, samples);
   layers->subset_samples = samples;
   memset(layers->at, 0, sizeof(layers->at));
   layers->are_begun = true;
}

void
silk_write_through_screen_door(struct silk_tile_worker *w)
{
   const struct silk_fragment_state *state = w->batch.draw->state;
   const struct silk_screen_door *screen_door = &state->screen_door;
   uint16_t visible[SILK_COUNT(w->batch.writes)];
   silk_soa_reg alphas;

   if (screen_door->masks == SILK_TRANSPARENCY_SCREEN && !w->layers.are_begun)
      begin_layers(&w->layers, w->target->pattern->count);
   const bool has_excess = screen_door->masks && make_opaque(w, screen_door, &alphas);

   if (screen_door->oit_depth != SILK_OIT_DEPTH_TEST_WRITE)
      choose_samples(w,
                     (struct mode){screen_door->masks, screen_door->oit_depth,
                                   screen_door->masks && state->late.writes_depth},
                     &alphas, visible);
   else if (screen_door->masks == SILK_TRANSPARENCY_SCREEN)
      choose_samples(w, (struct mode){SILK_TRANSPARENCY_SCREEN, SILK_OIT_DEPTH_TEST_WRITE, false},
                     &alphas, visible);
   else
      choose_samples(w, (struct mode){SILK_TRANSPARENCY_OBJECT, SILK_OIT_DEPTH_TEST_WRITE, false},
                     &alphas, visible);

   if (has_excess || screen_door->blends_alpha)
      write_with_rest(w, visible, has_excess ? 1 : w->batch.write_count);
   else
      silk_write_outputs(w, state->outputs);
}
