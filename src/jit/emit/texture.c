/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/emit/texture.h"

#include "jit/emit/memory.h"
#include "jit/emit/repeat.h"
#include "jit/nir/palette.h"
#include "jit/nir/sites.h"
#include "jit/sampler/fetch.h"
#include "jit/sampler/sampler.h"
#include "surface/fetch.h"

static ir_value
descriptor(struct silk_emitter *e, ir_value unit)
{
   return silk_ir_address(e->b,
                          ir_fixed_member(e->b, pointer, e->call, silk_shade_call,
                                          bindings.textures),
                          ir_mul_imm(e->b, unit, sizeof(struct silk_texture)));
}

/* Null where there are none: in other stages, in a preamble and in hot code. */
static ir_value
own_texel_regs(struct silk_emitter *e, ir_value unit)
{
   struct silk_builder *b = e->b;
   if (e->nir->info.stage != MESA_SHADER_FRAGMENT || !e->in || e->facts->samplers)
      return LLVMConstNull(b->pointer);
   ir_value reg = ir_add_imm(b, ir_mul_imm(b, unit, SILK_OWN_TEXEL_REGS), SILK_IN_OWN_TEXELS);
   return silk_ir_address(b, e->in, ir_mul_imm(b, reg, sizeof(silk_soa_reg)));
}

/* `step` is from the site's first unit. `palette` may be NULL. */
static void
look_up(struct silk_emitter *e, const struct silk_site *site, ir_value step, const ir_value *args,
        const nir_def *palette, const nir_def *def)
{
   struct silk_builder *b = e->b;
   const bool is_image = silk_lookup_is_of_image(site->lookup);
   step = site->count > 1 ? ir_umin_imm(b, step, site->count - 1) : ir_int(b, 0);
   ir_value texture =
               descriptor(e, ir_add_imm(b, step, site->unit + (is_image ? e->facts->textures : 0))),
            result[4], request = NULL;
   if (palette)
      request = e->ssa[palette->index].request;
   else if (site->lookup.op == SILK_LOOKUP_FETCH_SAMPLE)
      request = site->count > 1 ? silk_new_request(b) : e->requests[site->unit];
   else if (silk_lookup_can_read_own(site->lookup))
      request = own_texel_regs(e, ir_add_imm(b, step, site->unit));

   if (e->facts->samplers && site->count == 1) {
      silk_build_lookup(b, &e->facts->samplers[site->first_function], texture, request, args,
                        result);
   } else {
      ir_value table = ir_member(b, pointer, e->call, silk_shade_call, bindings.lookups);
      ir_value funcs =
         silk_ir_load(b, b->pointer,
                      silk_ir_address(b, table,
                                      ir_mul_imm(b, ir_add_imm(b, step, site->first_function),
                                                 sizeof(void *))),
                      0);
      silk_call_lookup(b, site->lookup, ir_member(b, pointer, funcs, silk_jit_funcs, run), texture,
                       request, args, result);
   }
   for (unsigned c = 0; def && c < def->num_components; c++)
      silk_set_value(e, def, c, result[c]);
   if (!is_image && e->fetches)
      silk_ir_set(b, e->fetches, ir_add_imm(b, silk_ir_get(b, e->fetches), b->lanes));
}

/* `level` is NULL for an image, whose depth is its layers. */
static void
query_size(struct silk_emitter *e, const nir_def *def, ir_value texture, enum glsl_sampler_dim dim,
           bool is_array, ir_value level)
{
   struct silk_builder *b = e->b;
   for (unsigned c = 0; c < def->num_components; c++) {
      const unsigned axes =
         dim == GLSL_SAMPLER_DIM_CUBE ? 2 : glsl_get_sampler_dim_coordinate_components(dim);
      ir_value size =
         silk_ir_load(b, b->i32, texture,
                      offsetof(struct silk_texture, size) + sizeof(int32_t) * MIN2(c, 2));
      if (c >= axes) {
         size = is_array ? ir_member(b, i32, texture, silk_texture, layers) : ir_int(b, 0);
         size = dim == GLSL_SAMPLER_DIM_CUBE ? ir_div_imm(b, size, 6) : size;
      } else if (level) {
         size = ir_max(b, ir_shr(b, size, ir_and_imm(b, level, 31)), ir_min_imm(b, size, 1));
      }
      if (level)
         size =
            silk_ir_select(b,
                           ir_below(b, ir_member(b, i32, texture, silk_texture, last_level), level),
                           ir_int(b, 0), size);
      silk_set_value(e, def, c, size);
   }
}

static void
read_sources(struct silk_emitter *e, const nir_tex_instr *tex, ir_value *args)
{
   static const uint8_t first_arg[nir_num_tex_src_types] = {
      [nir_tex_src_bias] = SILK_ARG_LOD,       [nir_tex_src_lod] = SILK_ARG_LOD,
      [nir_tex_src_ms_index] = SILK_ARG_LOD,   [nir_tex_src_comparator] = SILK_ARG_REFERENCE,
      [nir_tex_src_ddx] = SILK_ARG_DERIVS,     [nir_tex_src_ddy] = SILK_ARG_DERIVS + 3,
      [nir_tex_src_offset] = SILK_ARG_OFFSETS,
   };
   const unsigned axes = glsl_get_sampler_dim_coordinate_components(tex->sampler_dim);
   for (const nir_tex_src *source = tex->src; source < tex->src + tex->num_srcs; source++) {
      const bool is_coord = source->src_type == nir_tex_src_coord;
      if (!(is_coord || first_arg[source->src_type]) ||
          (source->src_type == nir_tex_src_lod && tex->op == nir_texop_txf_ms))
         continue;
      for (unsigned c = 0; c < source->src.ssa->num_components; c++) {
         /* A level that all lanes share stays a scalar, and so does all that follows from it. */
         ir_value value = silk_get_float(e, source->src.ssa, c);
         args[is_coord && c >= axes ? SILK_ARG_LAYER : first_arg[source->src_type] + c] =
            source->src_type == nir_tex_src_lod ? value : ir_vector(e->b, value);
      }
   }
   if (!args[SILK_ARG_LOD])
      args[SILK_ARG_LOD] = LLVMConstNull(e->b->floats);
}

/* The source finds the pixels, and notes those whose samples may differ. */
static void
compare_samples(struct silk_emitter *e, const nir_tex_instr *tex, ir_value texture,
                const ir_value *args)
{
   struct silk_builder *b = e->b;
   ir_value source = ir_member(b, pointer, texture, silk_texture, source),
            request = e->requests[tex->texture_index];
   ir_value equal = silk_ir_variable(b, LLVMConstNull(b->i1));
   LLVMBasicBlockRef end = silk_ir_if(b, LLVMBuildIsNotNull(b->ir, source, ""));
   silk_call_source(b, source, offsetof(struct silk_sample_source, fetch), request,
                    (ir_value[]){args[SILK_ARG_COORDS], args[SILK_ARG_COORDS + 1],
                                 args[SILK_ARG_LAYER], NULL});
   silk_ir_set(b, equal,
               ir_and(b, ir_ne_imm(b, ir_member(b, i32, request, silk_fetch, has_pixels), 0),
                      ir_eq_imm(b, ir_member(b, i32, request, silk_fetch, varied), 0)));
   silk_ir_enter(b, end);
   silk_set_value(e, &tex->def, 0, silk_ir_get(b, equal));
}

/* A texture without a source has one colour, which its look-up gives. */
static void
find_palette(struct silk_emitter *e, const nir_tex_instr *tex, ir_value texture,
             const ir_value *args)
{
   struct silk_builder *b = e->b;
   const bool may_repeat = tex == e->repeat.palette;
   ir_value source = ir_member(b, pointer, texture, silk_texture, source),
            request = may_repeat ? e->repeat.request : silk_new_request(b),
            samples = silk_ir_as_int(b, args[SILK_ARG_LOD]);
   silk_ir_store(b, samples, request, offsetof(struct silk_fetch, weights));
   silk_ir_store(b, ir_umin_imm(b, samples, 1), request, offsetof(struct silk_fetch, colors));
   LLVMBasicBlockRef end = silk_ir_if(b, LLVMBuildIsNotNull(b->ir, source, ""));
   silk_call_source(b, source, offsetof(struct silk_sample_source, find_palettes), request,
                    (ir_value[]){args[SILK_ARG_COORDS], args[SILK_ARG_COORDS + 1],
                                 args[SILK_ARG_LAYER], samples});
   if (may_repeat)
      silk_end_if_repeated(e);
   silk_ir_enter(b, end);
   e->ssa[tex->def.index].request = request;
   silk_set_value(e, &tex->def, 0,
                  silk_ir_load(b, b->ints, request, offsetof(struct silk_fetch, colors)));
}

static void
read_weights(struct silk_emitter *e, const nir_tex_instr *tex)
{
   struct silk_builder *b = e->b;
   ir_value color =
      silk_get_uniform(e, tex->src[nir_tex_instr_src_index(tex, nir_tex_src_ms_index)].src);
   ir_value row = silk_ir_address(b, e->ssa[silk_palette_of(tex)->index].request,
                                  ir_mul_imm(b, ir_and_imm(b, color, SILK_MAX_SAMPLES - 1),
                                             sizeof(silk_lane_words)));
   silk_set_value(e, &tex->def, 0,
                  silk_ir_load(b, b->ints, row, offsetof(struct silk_fetch, weights)));
}

void
silk_emit_texture(struct silk_emitter *e, const nir_tex_instr *tex)
{
   struct silk_builder *b = e->b;
   const int index = nir_tex_instr_src_index(tex, nir_tex_src_texture_offset);
   ir_value step = index < 0 ? ir_int(b, 0) : silk_get_uniform(e, tex->src[index].src),
            args[SILK_LOOKUP_ARGS] = {0};
   ir_value texture = descriptor(e, ir_umin_imm(b, ir_add_imm(b, step, tex->texture_index),
                                                e->facts->textures - 1));
   read_sources(e, tex, args);

   switch (tex->op) {
   case nir_texop_txs: {
      const int lod = nir_tex_instr_src_index(tex, nir_tex_src_lod);
      query_size(e, &tex->def, texture, tex->sampler_dim, tex->is_array,
                 lod < 0 ? ir_int(b, 0) : silk_get_int(e, tex->src[lod].src.ssa, 0));
      break;
   }
   case nir_texop_query_levels:
      silk_set_value(e, &tex->def, 0,
                     ir_add_imm(b, ir_member(b, i32, texture, silk_texture, last_level), 1));
      break;
   case nir_texop_texture_samples:
      silk_set_value(e, &tex->def, 0, ir_member(b, i32, texture, silk_texture, samples));
      break;
   case nir_texop_samples_identical:
      compare_samples(e, tex, texture, args);
      break;
   case SILK_TEXOP_PALETTE:
      if (silk_palette_of(tex))
         read_weights(e, tex);
      else
         find_palette(e, tex, texture, args);
      break;
   default:
      look_up(e, &e->facts->sites[tex->backend_flags], step, args, silk_palette_of(tex), &tex->def);
      break;
   }
}

void
silk_emit_image(struct silk_emitter *e, const nir_intrinsic_instr *intr)
{
   struct silk_builder *b = e->b;
   ir_value unit = ir_umin_imm(b, silk_get_uniform(e, intr->src[0]), e->facts->images - 1);
   ir_value image = descriptor(e, ir_add_imm(b, unit, e->facts->textures)),
            args[SILK_LOOKUP_ARGS] = {0};
   if (intr->intrinsic == nir_intrinsic_image_size) {
      query_size(e, &intr->def, image, nir_intrinsic_image_dim(intr),
                 nir_intrinsic_image_array(intr), NULL);
      return;
   }
   if (intr->intrinsic == nir_intrinsic_image_samples) {
      silk_set_value(e, &intr->def, 0, ir_member(b, i32, image, silk_texture, samples));
      return;
   }

   const struct silk_lookup lookup = silk_image_lookup(intr);
   for (unsigned c = 0; c < lookup.axes + (unsigned)lookup.is_array; c++)
      args[c < lookup.axes ? c : SILK_ARG_LAYER] =
         ir_vector(b, silk_get_float(e, intr->src[1].ssa, c));
   args[SILK_ARG_LOD] = ir_vector(b, silk_get_float(e, intr->src[2].ssa, 0));
   if (nir_intrinsic_has_atomic_op(intr)) {
      ir_value inside, offset_B = silk_image_offset(b, lookup, image, args, ir_int(b, 4), &inside);
      inside = ir_and(b, inside, ir_eq_imm(b, ir_member(b, i32, image, silk_texture, texel_B), 4));
      silk_emit_atomic(e, intr, 3, ir_member(b, pointer, image, silk_texture, data), offset_B,
                       inside);
      return;
   }

   const bool stores = intr->intrinsic == nir_intrinsic_image_store;
   for (unsigned c = 0; stores && c < 4; c++)
      args[SILK_ARG_DATA + c] =
         ir_vector(b, c < intr->src[3].ssa->num_components ? silk_get_float(e, intr->src[3].ssa, c)
                                                           : ir_float(b, 0));
   if (stores)
      args[SILK_ARG_MASK] = silk_ir_as_float(b, silk_ir_resize(b, silk_live_lanes(e), 32, true));
   look_up(e, &e->facts->sites[nir_intrinsic_range_base(intr)], unit, args, NULL,
           stores ? NULL : &intr->def);
}
