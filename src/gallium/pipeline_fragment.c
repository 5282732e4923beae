/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The fragment state: tests, outputs, and the order that they run in. */
#include "gallium/screen_door.h"

static bool
stencil_face_writes(const struct pipe_stencil_state *face)
{
   return face->writemask &&
          (face->fail_op != PIPE_STENCIL_OP_KEEP || face->zfail_op != PIPE_STENCIL_OP_KEEP ||
           face->zpass_op != PIPE_STENCIL_OP_KEEP);
}

static struct silk_tests
describe_tests(struct silk_context *ctx, struct silk_fragment_state *state)
{
   const struct pipe_depth_stencil_alpha_state *from = ctx->depth_stencil;
   const struct silk_attachment *attachments = ctx->scene.target.attachments;
   const unsigned back = from->stencil[1].enabled;
   struct silk_tests tests = {
      .depth = from->depth_enabled && attachments[SILK_DEPTH].layers,
      .depth_func = from->depth_func,
      .stencil = from->stencil[0].enabled && attachments[SILK_STENCIL].layers,
      .faces = {from->stencil[0], from->stencil[back]},
      .reference = {ctx->stencil_ref.ref_value[0], ctx->stencil_ref.ref_value[back]},
      .counts = silk_samples_passed(ctx) != NULL,
   };
   tests.writes_depth = tests.depth && from->depth_writemask;
   tests.depth &= tests.writes_depth || tests.depth_func != PIPE_FUNC_ALWAYS;

   const bool writes_stencil = tests.stencil && (stencil_face_writes(&tests.faces[0]) ||
                                                 stencil_face_writes(&tests.faces[1]));
   const unsigned depth = 1u << SILK_DEPTH, stencil = 1u << SILK_STENCIL;
   state->attachments_used |= (tests.depth ? depth : 0) | (tests.stencil ? stencil : 0);
   state->attachments_written |= (tests.writes_depth ? depth : 0) | (writes_stencil ? stencil : 0);
   return tests;
}

/* Fills `outputs`. Returns whether every colour buffer is replaced outright. */
static bool
describe_outputs(struct silk_context *ctx, struct silk_fragment_state *state,
                 const struct pipe_blend_state *blending, struct silk_output *outputs)
{
   state->output_count = 0;
   const struct silk_shader_info *info = state->info;
   struct silk_engine *engine = ctx->scene.engine;
   bool replaces = !info->colors_read;

   for (unsigned i = 0; i < ctx->framebuffer.nr_cbufs; i++) {
      const struct pipe_surface *surface = ctx->framebuffer.cbufs[i];
      if (!surface)
         continue;
      const unsigned color = info->broadcasts_color ? 0 : i;
      const bool read = info->colors_read >> i & 1;
      const bool written = (info->colors_written >> color & 1) &&
                           blending->rt[blending->independent_blend_enable ? i : 0].colormask;
      replaces &= written;
      if (!read && !written)
         continue;

      struct silk_blend *blend =
         silk_blend_get(&engine->blends, &engine->compiler, blending, i, surface->format, read);
      if (!blend) {
         ctx->scene.failed = true;
         continue;
      }
      outputs[state->output_count++] = (struct silk_output){
         .code = silk_scene_use_code(&ctx->scene, &blend->code),
         .attachment = i,
         .reg = SILK_OUT_COLORS + 4 * color,
         .written = written,
         .reads_destination = blend->reads_destination,
         .affine = blend->affine,
         .dual_source = blend->dual_source && color == 0,
      };
      replaces &= !blend->reads_destination;
      state->attachments_used |= 1 << i;
      state->attachments_written |= written << i;
      if (ctx->blend->alpha_to_one && !util_format_is_pure_integer(surface->format))
         state->alpha_to_one |= (blend->dual_source ? 3 : 1) << color;
   }
   return replaces;
}

static void
describe_screen_door_outputs(struct silk_context *ctx, struct silk_fragment_state *state)
{
   struct pipe_blend_state kept, rest;
   silk_split_blend(ctx, &state->screen_door, &kept, &rest);
   if (state->screen_door.premultiplied || state->screen_door.blends_alpha) {
      struct silk_output outputs[SILK_MAX_COLORS];
      describe_outputs(ctx, state, &rest, outputs);
      for (unsigned i = 0; i < state->output_count; i++)
         outputs[i].reg += 4;
      state->rest_outputs =
         silk_scene_copy(&ctx->scene, outputs, state->output_count * sizeof(outputs[0]));
   }
   describe_outputs(ctx, state, &kept, state->outputs);
}

static void
describe_colors(struct silk_context *ctx, struct silk_fragment_state *state,
                enum silk_transparency masks)
{
   const struct silk_screen_door *screen_door = &state->screen_door;
   state->screen_door = silk_record_screen_door(ctx, masks);
   if (screen_door->masks)
      describe_screen_door_outputs(ctx, state);
   else
      state->replaces_colors =
         describe_outputs(ctx, state, ctx->blend, state->outputs) && !screen_door->oit_depth;

   state->attachments_used |= (screen_door->oit_depth != SILK_OIT_DEPTH_IGNORED) << SILK_OIT_DEPTH;
   state->attachments_written |= (screen_door->oit_depth >= SILK_OIT_DEPTH_TEST_WRITE)
                                 << SILK_OIT_DEPTH;
   state->writes_blocks = !state->shader_masks_samples && !state->alpha_to_coverage &&
                          !state->info->writes_stencil && !screen_door->masks &&
                          !screen_door->oit_depth;
}

static const struct silk_reloc_state *
record_reloc(struct silk_context *ctx, const struct silk_geometry_state *geometry,
             const struct silk_fragment_state *state, const struct silk_pattern *pattern)
{
   const bool is_flipped = ctx->rasterizer->framebuffer_flip_y;
   struct silk_reloc_state reloc = {
      .pattern = pattern,
      .viewports = silk_record_viewports(ctx, geometry->viewport_count, false),
      .viewport_count = geometry->viewport_count,
      .width_px = ctx->framebuffer.width,
      .height_px = ctx->framebuffer.height,
      .flips = is_flipped != state->info->origin_upper_left,
      .center = state->info->integer_centers ? 0 : 0.5f,
   };

   uint64_t regs = (uint64_t)(ctx->scene.target.attachments[SILK_DEPTH].layers &&
                              ctx->depth_stencil->depth_enabled)
                      << SILK_OUT_DEPTH |
                   (uint64_t)state->info->writes_stencil << SILK_OUT_STENCIL |
                   (uint64_t)state->shader_masks_samples << SILK_OUT_SAMPLE_MASK |
                   (uint64_t)state->alpha_to_coverage << (SILK_OUT_COLORS + 3);
   for (const struct silk_output *output = state->outputs;
        output < state->outputs + state->output_count; output++) {
      const unsigned stored = util_format_colormask(
         util_format_description(ctx->framebuffer.cbufs[output->attachment]->format));
      regs |= (uint64_t)(output->dual_source ? 0xff : stored | PIPE_MASK_A) << output->reg;
   }
   u_foreach_bit64 (reg, regs)
      reloc.carried_regs[reloc.carried_count++] = reg;

   /* A helper lane can be a pixel before the region. */
   for (unsigned i = 0; i < geometry->viewport_count; i++) {
      reloc.source_x = MIN2(reloc.source_x, geometry->viewports[i].region.x0 & ~1);
      reloc.source_y = MIN2(reloc.source_y, geometry->viewports[i].region.y0 & ~1);
   }
   return silk_scene_copy(&ctx->scene, &reloc, sizeof(reloc));
}

static bool
kills(const struct silk_fragment_state *state)
{
   return state->info->discards || state->shader_masks_samples || state->alpha_to_coverage ||
          state->linkage->smooth;
}

static void
choose_earlyzs(struct silk_context *ctx, struct silk_fragment_state *state, struct silk_tests tests)
{
   const struct silk_shader_info *info = state->info;
   state->order = silk_choose_earlyzs((struct silk_earlyzs_facts){
      .forces_early_tests = info->early_tests && !info->relocates,
      .side_effects = info->side_effects,
      .exports_depth_stencil = info->relocates || (info->writes_depth && tests.depth) ||
                               (info->writes_stencil && tests.stencil),
      .kills = kills(state) || (state->screen_door.masks && tests.writes_depth),
      .may_be_bounded =
         silk_settings()->aa == SILK_AA_BOUNDED && ctx->scene.target.pattern->count > 1,
      .writes_depth = tests.writes_depth,
      .uses_stencil = tests.stencil,
      .writes_stencil = state->attachments_written >> SILK_STENCIL & 1,
      .counts_samples = tests.counts,
      .depth_test_is_monotonic = !tests.writes_depth || tests.depth_func != PIPE_FUNC_NOTEQUAL,
      .replaces_every_color = state->replaces_colors,
   });

   state->order.skippable &= !state->screen_door.masks && !state->screen_door.oit_depth;
   if (!state->order.late) {
      state->early = tests;
   } else {
      state->late = tests;
      state->early.depth = state->order.pretest && tests.depth;
      state->early.depth_func = tests.depth_func;
   }

   struct silk_variant *variant = ctx->stages[PIPE_SHADER_FRAGMENT].variant;
   if (variant && (state->output_count || state->order.late || info->side_effects ||
                   ctx->counting_queries || state->screen_door.oit_depth)) {
      state->shader = silk_scene_use_variant(&ctx->scene, variant);
      state->quads = variant->needs_quads;
      state->derivs = variant->needs_derivs || state->screen_door.masks == SILK_TRANSPARENCY_OBJECT;
   } else {
      state->order = (struct silk_earlyzs){0};
      state->early = tests;
   }
}

/* An overflow of a bounded entry can give a sample a farther depth, whatever the test. */
static void
describe_hiz(const struct silk_context *ctx, const struct silk_geometry_state *geometry,
             struct silk_fragment_state *state, struct silk_tests tests)
{
   const struct silk_tests *early = &state->early;
   const bool bounded =
      silk_settings()->aa == SILK_AA_BOUNDED && ctx->scene.target.pattern->count > 1;
   const bool clamps = geometry->viewports->z_min != 0 || geometry->viewports->z_max != 1;
   state->hiz_cull =
      early->depth && !(early->depth_func & SILK_GREATER) && !early->stencil && !bounded;
   state->hiz_accept = state->hiz_cull && (early->depth_func & SILK_LESS) && !tests.writes_depth &&
                       !early->counts && state->shader && !state->post_depth_coverage;
   state->hiz_invalidate = tests.writes_depth && (tests.depth_func & SILK_GREATER);
   state->order_independent =
      state->hiz_cull && (tests.depth_func & SILK_LESS) && tests.writes_depth && !tests.counts &&
      state->replaces_colors && state->output_count && !state->info->side_effects &&
      !(state->info->early_tests && kills(state)) && !state->offset_polygons &&
      !state->mixes_kinds && !clamps && ctx->recorded_reduced_prim == MESA_PRIM_TRIANGLES &&
      geometry->raster.fill_front == PIPE_POLYGON_MODE_FILL;
}

const struct silk_fragment_state *
silk_record_fragment(struct silk_context *ctx, const struct silk_geometry_state *geometry,
                     struct silk_sampling sampling)
{
   const struct silk_pattern *pattern = sampling.pattern;
   const struct pipe_rasterizer_state *raster = ctx->rasterizer;
   const struct silk_shader_info *info = silk_fragment_info(ctx);
   const struct silk_pattern *stored = ctx->scene.target.pattern;
   const bool multisampled = pattern->count > 1;
   const bool visibly = (sampling.reloc ? sampling.reloc : pattern)->count > 1 && !sampling.forced;

   struct silk_fragment_state state = {
      .info = info,
      .linkage = geometry->linkage,
      .viewports = geometry->viewports,
      .pattern = pattern,
      .sample_mask = BITFIELD_MASK(stored->count) & (stored->count > 1 ? ctx->sample_mask : 1),
      .bottom_edge_rule = raster->bottom_edge_rule,
      .offset_polygons = raster->offset_tri,
      .offset = {raster->offset_units, raster->offset_scale, raster->offset_clamp},
      .mixes_kinds = geometry->viewport_count > 1 || raster->fill_front != raster->fill_back,
      .keeps_planes = pattern == stored,
      .per_sample = (multisampled && (info->per_sample || sampling.at_samples)) ||
                    (stored->count > 1 && info->colors_read),
      .centers_position = sampling.forced,
      .shader_masks_samples = visibly && info->writes_sample_mask,
      .post_depth_coverage = info->post_depth_coverage,
      .exports_depth = info->writes_depth || info->relocates,
      .alpha_to_coverage = visibly && ctx->blend->alpha_to_coverage && (info->colors_written & 1),
   };
   memcpy(state.blend_color, ctx->blend_color.color, sizeof(state.blend_color));
   for (unsigned i = 0; i < geometry->viewport_count; i++)
      state.keeps_planes &= geometry->viewports[i].z_min == 0 && geometry->viewports[i].z_max == 1;
   if (raster->poly_stipple_enable)
      state.polygon_stipple =
         silk_scene_copy(&ctx->scene, &ctx->polygon_stipple, sizeof(ctx->polygon_stipple));

   const struct silk_tests tests = describe_tests(ctx, &state);
   describe_colors(ctx, &state, sampling.masks);
   if (sampling.reloc)
      state.reloc = record_reloc(ctx, geometry, &state, sampling.reloc);
   choose_earlyzs(ctx, &state, tests);
   describe_hiz(ctx, geometry, &state, tests);
   if (state.shader && state.per_sample)
      ctx->scene.target.unfit_for_entries = "a shader runs for each sample";
   else if (state.shader && info->early_tests && kills(&state))
      ctx->scene.target.unfit_for_entries = "a shader drops samples after its early tests";
   return silk_scene_copy(&ctx->scene, &state, sizeof(state));
}
