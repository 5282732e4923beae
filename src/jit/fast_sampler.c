/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/fast_sampler.h"

#include "gallivm/lp_bld_const.h"
#include "gallivm/lp_bld_flow.h"
#include "gallivm/lp_bld_format.h"
#include "gallivm/lp_bld_quad.h"
#include "gallivm/lp_bld_swizzle.h"

#include "config/settings.h"

static bool
is_fast_wrap(unsigned wrap)
{
   return wrap == PIPE_TEX_WRAP_REPEAT || wrap == PIPE_TEX_WRAP_CLAMP_TO_EDGE;
}

static bool
is_fast_depth(enum pipe_format format)
{
   return format == PIPE_FORMAT_Z16_UNORM || format == PIPE_FORMAT_Z32_FLOAT ||
          format == PIPE_FORMAT_Z24X8_UNORM || format == PIPE_FORMAT_X8Z24_UNORM ||
          format == PIPE_FORMAT_Z24_UNORM_S8_UINT || format == PIPE_FORMAT_S8_UINT_Z24_UNORM;
}

bool
silk_sampler_is_fast(const struct lp_sampler_static_state *state)
{
   const struct lp_static_texture_state *texture = &state->texture_state;
   const struct lp_static_sampler_state *sampler = &state->sampler_state;
   if (texture->format == PIPE_FORMAT_NONE || texture->target != PIPE_TEXTURE_2D ||
       !sampler->normalized_coords || sampler->aniso || sampler->reduction_mode ||
       !is_fast_wrap(sampler->wrap_s) || !is_fast_wrap(sampler->wrap_t) ||
       silk_debug(SILK_DEBUG_NO_SAMPLER))
      return false;
   if (sampler->compare_mode)
      return is_fast_depth(texture->format) && !silk_sampler_needs_level(sampler);
   return util_format_is_rgba8_variant(util_format_description(texture->format)) &&
          !util_format_is_srgb(texture->format);
}

static void
store_derivs(struct silk_builder *b, const struct lp_sampler_params *params, LLVMValueRef request)
{
   for (unsigned axis = 0; axis < 2; axis++) {
      LLVMValueRef at = params->coords[axis];
      silk_build_store(b, params->derivs ? params->derivs->ddx[axis] : lp_build_ddx(&b->floats, at),
                       request, offsetof(struct silk_tex_request, derivs[0][axis]));
      silk_build_store(b, params->derivs ? params->derivs->ddy[axis] : lp_build_ddy(&b->floats, at),
                       request, offsetof(struct silk_tex_request, derivs[1][axis]));
   }
}

static void
unpack_result(struct silk_builder *b, const struct lp_sampler_static_state *state,
              LLVMValueRef request, LLVMValueRef texel[4])
{
   const struct lp_static_texture_state *texture = &state->texture_state;
   const size_t result_B = offsetof(struct silk_tex_request, result);
   if (state->sampler_state.compare_mode) {
      texel[0] = texel[1] = texel[2] = silk_build_load(b, b->floats.vec_type, request, result_B);
      texel[3] = b->floats.one;
   } else {
      lp_build_unpack_rgba_soa(b->gallivm, util_format_description(texture->format), b->floats.type,
                               silk_build_load(b, b->ints.vec_type, request, result_B), texel);
   }
   const unsigned char swizzle[4] = {texture->swizzle_r, texture->swizzle_g, texture->swizzle_b,
                                     texture->swizzle_a};
   lp_build_swizzle_soa_inplace(&b->floats, texel, swizzle);
}

void
silk_emit_fast_sample(struct silk_builder *b, const struct silk_variant *variant,
                      const struct lp_sampler_params *params)
{
   const struct lp_sampler_static_state *state = &variant->key.samplers[params->texture_index];
   const unsigned control =
      (params->sample_key & LP_SAMPLER_LOD_CONTROL_MASK) >> LP_SAMPLER_LOD_CONTROL_SHIFT;
   const enum silk_level_source source =
      !silk_sampler_needs_level(&state->sampler_state) ? SILK_LEVEL_UNUSED
      : control == LP_SAMPLER_LOD_EXPLICIT             ? SILK_LEVEL_GIVEN
                                                       : SILK_LEVEL_FROM_DERIVS;

   LLVMValueRef request =
      lp_build_alloca_undef(b->gallivm, LLVMArrayType(b->i32, sizeof(struct silk_tex_request) / 4),
                            "look_up");
   LLVMSetAlignment(request, alignof(struct silk_tex_request));
   for (unsigned axis = 0; axis < 2; axis++)
      silk_build_store(b, params->coords[axis], request,
                       offsetof(struct silk_tex_request, at[axis]));
   if (source == SILK_LEVEL_FROM_DERIVS)
      store_derivs(b, params, request);
   LLVMValueRef extra = params->sample_key & LP_SAMPLER_SHADOW ? params->coords[4] : params->lod;
   silk_build_store(b, extra ? extra : b->floats.zero, request,
                    offsetof(struct silk_tex_request, extra));

   const size_t fast_samplers_B = silk_descriptor_offsets(&variant->shader->info).fast_samplers_B;
   LLVMValueRef texture =
      silk_build_offset(b, params->resources_ptr,
                        fast_samplers_B + params->texture_index * sizeof(struct silk_texture));
   LLVMTypeRef types[] = {b->pointer, b->pointer, b->i32, b->i32};
   LLVMValueRef arguments[] = {texture, request,
                               lp_build_const_int32(b->gallivm, params->type.length),
                               lp_build_const_int32(b->gallivm, source)};
   LLVMBuildCall2(b->ir, LLVMFunctionType(LLVMVoidTypeInContext(b->gallivm->context), types, 4, 0),
                  silk_build_load(b, b->pointer, texture, offsetof(struct silk_texture, sample)),
                  arguments, 4, "");
   unpack_result(b, state, request, params->texel);
}

static void
describe_depth(struct silk_texture *to, enum pipe_format format)
{
   const struct util_format_description *desc = util_format_description(format);
   const struct util_format_channel_description *depth = &desc->channel[desc->swizzle[0]];
   to->texel_B = desc->block.bits / 8;
   to->shift = depth->shift;
   to->mask = depth->normalized ? (1 << depth->size) - 1 : 0;
   to->scale = depth->normalized ? (float)(1.0 / to->mask) : 0;
}

void
silk_describe_fast_texture(struct silk_texture *to, const struct lp_jit_texture *from,
                           const struct pipe_sampler_state *sampler,
                           const struct silk_variant *variant, unsigned unit)
{
   const struct lp_sampler_static_state *state = &variant->key.samplers[unit];
   const unsigned first = from->first_level, mip_filter = state->sampler_state.min_mip_filter;
   const enum silk_isa isa =
      MIN2(silk_settings()->isa, variant->code.lanes < 16 ? SILK_ISA_AVX2 : SILK_ISA_AVX512);
   *to = (struct silk_texture){
      .sample = sampler->compare_mode ? SILK_PICK_KERNEL(silk_sample_shadow, isa)
                                      : SILK_PICK_KERNEL(silk_sample_colors, isa),
      .data = from->base,
      .size_px = {(int32_t)u_minify(from->width, first), (int32_t)u_minify(from->height, first)},
      .repeats = {sampler->wrap_s == PIPE_TEX_WRAP_REPEAT, sampler->wrap_t == PIPE_TEX_WRAP_REPEAT},
      .magnifies_linearly = sampler->mag_img_filter == PIPE_TEX_FILTER_LINEAR,
      .minifies_linearly = sampler->min_img_filter == PIPE_TEX_FILTER_LINEAR,
      .blends_levels = mip_filter == PIPE_TEX_MIPFILTER_LINEAR,
      .specializes = !silk_debug(SILK_DEBUG_NO_BLOCKS),
      .bias = sampler->lod_bias,
      .min_lod = sampler->min_lod,
      .max_lod = sampler->max_lod,
      .last_level = mip_filter == PIPE_TEX_MIPFILTER_NONE ? 0 : (float)(from->last_level - first),
      .compare_func = sampler->compare_func,
   };
   for (unsigned level = first; level <= from->last_level; level++) {
      to->offset_B[level - first] = (int32_t)from->mip_offsets[level];
      to->stride_B[level - first] = (int32_t)from->row_stride[level];
   }
   if (sampler->compare_mode)
      describe_depth(to, state->texture_state.format);
}
