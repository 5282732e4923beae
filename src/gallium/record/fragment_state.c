/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/fragment_state.h"

#include "gallium/objects/technique.h"
#include "gallium/record/query.h"
#include "jit/blend.h"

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
   const struct silk_attachment *attachments = ctx->scene->target.attachments;
   const unsigned back = from->stencil[1].enabled;
   struct silk_tests tests = {
      .depth = from->depth_enabled && attachments[SILK_DEPTH].layers,
      .depth_func = from->depth_func,
      .stencil = from->stencil[0].enabled && attachments[SILK_STENCIL].layers,
      .faces = {from->stencil[0], from->stencil[back]},
      .reference = {ctx->stencil_ref.ref_value[0], ctx->stencil_ref.ref_value[back]},
      .counts = silk_record_occlusion(ctx) != NULL,
   };
   tests.writes_depth = tests.depth && from->depth_writemask;
   tests.depth &= tests.writes_depth || tests.depth_func != PIPE_FUNC_ALWAYS;

   const bool writes_stencil = tests.stencil && (stencil_face_writes(&tests.faces[0]) ||
                                                 stencil_face_writes(&tests.faces[1]));
   const unsigned depth = 1u << SILK_DEPTH, stencil = 1u << SILK_STENCIL;
   ctx->scene->draws_stencil |= writes_stencil;
   state->attachments_used |= (tests.depth ? depth : 0) | (tests.stencil ? stencil : 0);
   state->attachments_written |= (tests.writes_depth ? depth : 0) | (writes_stencil ? stencil : 0);
   return tests;
}

static const struct silk_jit_funcs *
use_unpack(struct silk_context *ctx, enum pipe_format format)
{
   struct silk_code *code = silk_find_unpack(ctx->scenes.compiler, format);
   ctx->scene->failed |= !code;
   const struct silk_jit_funcs *funcs = code ? silk_scene_use_code(ctx->scene, code, false) : NULL;
   silk_code_unref(code);
   return funcs;
}

void
silk_describe_outputs(struct silk_context *ctx, const struct pipe_blend_state *blending,
                      struct silk_output_state *out)
{
   const struct silk_shader_info *info = silk_fragment_info(ctx);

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
         silk_find_blend(ctx->scenes.compiler, blending, i, surface->format);
      if (!blend) {
         ctx->scene->failed = true;
         continue;
      }
      out->outputs[out->output_count++] = (struct silk_output){
         .code = silk_scene_use_code(ctx->scene, &blend->code, false),
         .unpack = read ? use_unpack(ctx, surface->format) : NULL,
         .attachment = i,
         .reg = SILK_OUT_COLORS + 4 * color,
         .written = written,
         .reads_destination = blend->reads_destination,
         .affine = blend->affine,
         .is_costly = blend->is_costly,
         .dual_source = blend->dual_source && color == 0,
      };
      replaces &= !blend->reads_destination || (out->assumes_opaque && blend->hides_if_opaque);

      if (ctx->blend->alpha_to_one && !util_format_is_pure_integer(surface->format))
         out->alpha_to_one |= (blend->dual_source ? 3 : 1) << color;
      silk_code_unref(&blend->code);
   }
   out->replaces_colors = replaces;
}

static void
describe_colors(struct silk_context *ctx, const struct silk_plan *plan,
                struct silk_fragment_state *state)
{
   const struct silk_shader_info *info = state->shading.info;
   struct silk_output_state *output = &state->output;
   *output = (struct silk_output_state){
      .kills = !plan->tests_elsewhere && (info->discards || state->shading.linkage->smooth),
      .shader_masks_samples = plan->shows_samples && info->writes_sample_mask,
      .alpha_to_coverage =
         plan->shows_samples && ctx->blend->alpha_to_coverage && (info->colors_written & 1),
      .assumes_opaque = plan->assumes_opaque,
      .writer = plan->writer,
   };
   memcpy(output->blend_color, ctx->blend_color.color, sizeof(output->blend_color));
   silk_describe_outputs(ctx, plan->blend, output);
   output->replaces_colors &= !plan->writer.write;
   output->writes_blocks = !output->shader_masks_samples && !output->alpha_to_coverage &&
                           !info->writes_stencil && !plan->writer.write;

   state->attachments_used |= plan->uses_auxiliary << SILK_AUXILIARY;
   state->attachments_written |= plan->writes_auxiliary << SILK_AUXILIARY;
   for (unsigned i = 0; i < output->output_count; i++) {
      state->attachments_used |= 1 << output->outputs[i].attachment;
      state->attachments_written |= output->outputs[i].written << output->outputs[i].attachment;
   }
}

static void
choose_earlyzs(const struct silk_plan *plan, struct silk_fragment_state *state,
               struct silk_tests tests)
{
   const struct silk_shader_info *info = state->shading.info;
   struct silk_zs_state *zs = &state->zs;
   zs->order = silk_choose_earlyzs((struct silk_earlyzs_facts){
      .forces_early_tests = info->early_tests && !plan->tests_elsewhere,
      .side_effects = info->side_effects,
      .exports_depth_stencil = plan->tests_elsewhere || (info->writes_depth && tests.depth) ||
                               (info->writes_stencil && tests.stencil),
      .kills =
         silk_shader_drops_samples(state) || (plan->writer.drops_samples && tests.writes_depth),
      .tests_shape_layout = plan->tests_shape_layout,
      .writes_depth = tests.writes_depth,
      .uses_stencil = tests.stencil,
      .writes_stencil = state->attachments_written >> SILK_STENCIL & 1,
      .counts_samples = tests.counts,
      .depth_test_is_monotonic = !tests.writes_depth || tests.depth_func != PIPE_FUNC_NOTEQUAL,
      .replaces_every_color = state->output.replaces_colors,
   });

   zs->order.skippable &= !plan->writer.write;
   if (!zs->order.late) {
      zs->early = tests;
   } else {
      zs->late = tests;
      zs->early.depth = zs->order.pretest && tests.depth;
      zs->early.depth_func = tests.depth_func;
   }
}

/* A shader whose results nothing needs is not run, and then every test is early. */
static void
use_shader(struct silk_context *ctx, const struct silk_plan *plan,
           struct silk_fragment_state *state, struct silk_tests tests)
{
   const struct silk_stage *stage = &ctx->stages[PIPE_SHADER_FRAGMENT];
   if (stage->state &&
       (state->output.output_count || state->zs.order.late || state->shading.info->side_effects ||
        ctx->counting_queries || plan->uses_auxiliary)) {
      state->shading.shader =
         silk_scene_use_code(ctx->scene, &stage->state->shader->program->code, false);
      state->shading.quads = stage->needs.quads;
      state->shading.derivs = stage->needs.derivs || plan->extra_varyings->deriv_reg;
   } else {
      state->zs.order = (struct silk_earlyzs){0};
      state->zs.early = tests;
      state->zs.late = (struct silk_tests){0};
   }
}

static bool
some_face_writes(const struct silk_stencil_rule rules[2], enum silk_stencil_case depth_case)
{
   return rules[0].writes[depth_case] || rules[0].writes[SILK_STENCIL_FAILS] ||
          rules[1].writes[depth_case] || rules[1].writes[SILK_STENCIL_FAILS];
}

static void
describe_hiz(const struct silk_plan *plan, struct silk_fragment_state *state,
             struct silk_tests tests, const struct silk_stencil_rule rules[2])
{
   struct silk_zs_state *zs = &state->zs;
   const struct silk_raster_state *raster = &state->raster;
   const struct silk_shader_info *info = state->shading.info;
   const unsigned unequal = SILK_LESS | SILK_GREATER, passing = tests.depth_func & unequal;
   zs->written = tests.writes_depth ? passing : 0;
   if (!zs->early.depth || plan->tests_shape_layout)
      return;

   const bool changes_nothing = !tests.writes_depth && !zs->early.counts;
   if (!some_face_writes(rules, SILK_DEPTH_FAILS))
      zs->idle |= unequal & ~passing;
   if (changes_nothing && !state->shading.shader && !some_face_writes(rules, SILK_BOTH_PASS))
      zs->idle |= passing;
   if (changes_nothing && state->shading.shader && !tests.stencil && !zs->post_depth_coverage)
      zs->accepted = passing;
   zs->foreseen = tests.writes_depth ? 0 : tests.stencil ? unequal & ~zs->idle : zs->accepted;

   const bool clamps = raster->viewports->z_min != 0 || raster->viewports->z_max != 1;
   if (passing != unequal && !tests.stencil && !tests.counts && state->output.replaces_colors &&
       state->output.output_count && !info->side_effects && !zs->post_depth_coverage &&
       !(info->early_tests && silk_shader_drops_samples(state)))
      zs->replacing = zs->written;
   if (!raster->offset_polygons && !raster->mixes_kinds && !clamps &&
       plan->reduced_prim == MESA_PRIM_TRIANGLES &&
       plan->raster.fill_front == PIPE_POLYGON_MODE_FILL)
      zs->winning = zs->replacing;
   zs->has_two_sides =
      zs->replacing && !zs->order.late && state->kernels.early == SILK_TEST_DEPTH &&
      plan->reduced_prim == MESA_PRIM_TRIANGLES && plan->raster.cull_face == PIPE_FACE_NONE;
}

static struct silk_raster_state
describe_raster(struct silk_context *ctx, const struct silk_geometry_state *geometry,
                const struct silk_plan *plan)
{
   const struct pipe_rasterizer_state *raster = &plan->raster;
   const unsigned samples = ctx->scene->target.pattern->count;
   return (struct silk_raster_state){
      .viewports = geometry->viewports,
      .pattern = plan->pattern,
      .polygon_stipple =
         raster->poly_stipple_enable
            ? silk_scene_copy(ctx->scene, &ctx->polygon_stipple, sizeof(ctx->polygon_stipple))
            : NULL,
      .offset = {raster->offset_units, raster->offset_scale, raster->offset_clamp},
      .sample_mask = BITFIELD_MASK(samples) & (samples > 1 ? ctx->sample_mask : 1),
      .bottom_edge_rule = raster->bottom_edge_rule,
      .offset_polygons = raster->offset_tri,
      .mixes_kinds = geometry->viewport_count > 1 || raster->fill_front != raster->fill_back,
   };
}

static struct silk_kernels
choose_kernels(const struct silk_fragment_state *state, const struct silk_stencil_rule rules[2],
               const struct silk_pattern *stored)
{
   return silk_choose_kernels(&(struct silk_kernel_facts){
      .early = state->zs.early,
      .late = state->zs.late,
      .draw_samples = state->raster.pattern->count,
      .target_samples = stored->count,
      .draw_pattern_varies = state->raster.pattern->pixel_mask,
      .target_pattern_varies = stored->pixel_mask,
      .stipples = state->raster.polygon_stipple,
      .only_marks = rules[0].only_marks && rules[1].only_marks && !state->shading.shader,
      .compresses = !silk_debug(SILK_DEBUG_NO_COMPRESS),
      .writer_runs_late = state->output.writer.drops_samples && state->zs.late.writes_depth,
   });
}

const struct silk_fragment_state *
silk_record_fragment(struct silk_context *ctx, const struct silk_geometry_state *geometry,
                     const struct silk_plan *plan)
{
   const struct silk_shader_info *info = silk_fragment_info(ctx);
   const struct silk_pattern *stored = ctx->scene->target.pattern;
   struct silk_fragment_state state = {
      .raster = describe_raster(ctx, geometry, plan),
      .zs.keeps_planes = plan->pattern == stored,
      .zs.post_depth_coverage = info->post_depth_coverage,
      .zs.exports_depth = info->writes_depth || plan->tests_elsewhere,
      .shading.info = info,
      .shading.linkage = geometry->linkage,
      .shading.per_sample =
         (plan->pattern->count > 1 && (info->per_sample || plan->shades_samples)) ||
         (stored->count > 1 && info->colors_read),
   };
   if (ctx->stages[PIPE_SHADER_FRAGMENT].state)
      silk_scene_hold_shader(ctx->scene, ctx->stages[PIPE_SHADER_FRAGMENT].state->shader);
   for (unsigned i = 0; i < geometry->viewport_count; i++)
      state.zs.keeps_planes &=
         geometry->viewports[i].z_min == 0 && geometry->viewports[i].z_max == 1;

   const struct silk_tests tests = describe_tests(ctx, &state);
   struct silk_stencil_rule rules[2] = {0};
   if (tests.stencil) {
      for (unsigned i = 0; i < 2; i++)
         rules[i] = silk_prepare_stencil(tests.faces[i], tests.reference[i]);
      state.zs.stencil_rules = silk_scene_copy(ctx->scene, rules, sizeof(rules));
   }
   describe_colors(ctx, plan, &state);
   choose_earlyzs(plan, &state, tests);
   use_shader(ctx, plan, &state, tests);
   state.kernels = choose_kernels(&state, rules, stored);
   describe_hiz(plan, &state, tests, rules);
   silk_foreach_technique (ctx->base.screen, technique, finish_state)
      technique->finish_state(ctx, geometry, &state);
   return silk_scene_copy(ctx->scene, &state, sizeof(state));
}
