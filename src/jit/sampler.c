/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/sampler.h"

#include "gallivm/lp_bld_arit.h"
#include "gallivm/lp_bld_const.h"
#include "gallivm/lp_bld_flow.h"
#include "gallivm/lp_bld_format.h"
#include "gallivm/lp_bld_sample.h"
#include "gallivm/lp_bld_swizzle.h"

#include "jit/fast_sampler.h"
#include "surface/fetch.h"

LLVMTypeRef
silk_descriptors_type(struct silk_builder *b, const struct silk_shader_info *info)
{
   const unsigned counts[LP_JIT_RES_COUNT] = {
      [LP_JIT_RES_TEXTURES] = silk_info_sampler_states(info),
      [LP_JIT_RES_SAMPLERS] = silk_info_sampler_states(info),
      [LP_JIT_RES_IMAGES] = info->images,
   };
   LLVMTypeRef whole = lp_build_jit_resources_type(b->gallivm), arrays[LP_JIT_RES_COUNT];
   for (unsigned i = 0; i < LP_JIT_RES_COUNT; i++)
      arrays[i] = LLVMArrayType(LLVMGetElementType(LLVMStructGetTypeAtIndex(whole, i)), counts[i]);
   return LLVMStructTypeInContext(b->gallivm->context, arrays, LP_JIT_RES_COUNT, 0);
}

static void
unpack_fetched(struct silk_builder *b, const struct lp_static_texture_state *texture,
               struct lp_type float_type, LLVMValueRef request, LLVMValueRef texel[4])
{
   const struct util_format_description *format = util_format_description(texture->format);
   const struct lp_type type = lp_build_texel_type(float_type, format);
   LLVMValueRef texels = silk_build_offset(b, request, offsetof(struct silk_fetch, texels));
   const unsigned stride_B = silk_fetch_stride(format->block.bits / 8);

   if (stride_B == 4 && format->layout == UTIL_FORMAT_LAYOUT_PLAIN &&
       (format->channel[0].type != UTIL_FORMAT_TYPE_FLOAT || format->channel[0].size == 32)) {
      LLVMValueRef packed = silk_build_load(b, lp_build_int_vec_type(b->gallivm, type), texels, 0);
      lp_build_unpack_rgba_soa(b->gallivm, format, type, packed, texel);
   } else {
      LLVMValueRef offsets[SILK_SUBGROUP];
      for (unsigned i = 0; i < type.length; i++)
         offsets[i] = lp_build_const_int32(b->gallivm, (int)(i * stride_B));
      LLVMValueRef zero = lp_build_zero(b->gallivm, lp_int_type(type));
      lp_build_fetch_rgba_soa(b->gallivm, format, type, true, texels,
                              type.length > 1 ? LLVMConstVector(offsets, type.length) : zero, zero,
                              zero, NULL, texel);
   }

   struct lp_build_context context;
   lp_build_context_init(&context, b->gallivm, type);
   const unsigned char swizzle[4] = {texture->swizzle_r, texture->swizzle_g, texture->swizzle_b,
                                     texture->swizzle_a};
   lp_build_swizzle_soa_inplace(&context, texel, swizzle);
   for (unsigned c = 0; c < 4; c++)
      texel[c] = LLVMBuildBitCast(b->ir, texel[c], lp_build_vec_type(b->gallivm, float_type), "");
}

/* texelFetch in a single-sample texture that is read by sample is a look-up at the texel's centre.
 */
static LLVMValueRef
build_coordinate(const struct silk_sampler *sampler, const struct lp_sampler_params *params,
                 unsigned unit, unsigned axis)
{
   struct silk_builder *b = sampler->builder;
   const unsigned op = (params->sample_key & LP_SAMPLER_OP_TYPE_MASK) >> LP_SAMPLER_OP_TYPE_SHIFT;
   if (params->ms_index || op != LP_SAMPLER_OP_FETCH)
      return params->coords[axis];

   LLVMValueRef center =
      LLVMBuildFAdd(b->ir, lp_build_int_to_float(&b->floats, params->coords[axis]),
                    lp_build_const_vec(b->gallivm, b->floats.type, 0.5), "");
   if (!sampler->variant->key.samplers[unit].sampler_state.normalized_coords)
      return center;
   LLVMValueRef source =
      silk_build_load(b, b->pointer, params->resources_ptr, unit * sizeof(struct lp_jit_texture));
   LLVMValueRef size =
      silk_build_load(b, b->i32, source,
                      offsetof(struct silk_sample_source, width_px) + axis * sizeof(unsigned));
   return LLVMBuildFDiv(b->ir, center,
                        lp_build_int_to_float(&b->floats,
                                              lp_build_broadcast_scalar(&b->ints, size)),
                        "");
}

/* A stored texture's `base` is a silk_sample_source, which reads the compressed store. */
static void
fetch_samples(const struct silk_sampler *sampler, const struct lp_sampler_params *params,
              unsigned unit, LLVMValueRef texel[4])
{
   struct silk_builder *b = sampler->builder;
   const struct lp_static_texture_state *texture =
      &sampler->variant->key.samplers[unit].texture_state;

   LLVMValueRef request = sampler->requests[unit];
   LLVMValueRef layer = texture->target == PIPE_TEXTURE_2D_ARRAY
                           ? params->coords[2]
                           : lp_build_zero(b->gallivm, params->type);
   silk_build_store(b, build_coordinate(sampler, params, unit, 0), request,
                    offsetof(struct silk_fetch, x));
   silk_build_store(b, build_coordinate(sampler, params, unit, 1), request,
                    offsetof(struct silk_fetch, y));
   silk_build_store(b, layer, request, offsetof(struct silk_fetch, layer));
   if (params->ms_index)
      silk_build_store(b, params->ms_index, request, offsetof(struct silk_fetch, sample));

   LLVMValueRef source =
      silk_build_load(b, b->pointer, params->resources_ptr,
                      unit * sizeof(struct lp_jit_texture) + offsetof(struct lp_jit_texture, base));
   LLVMValueRef fetch =
      silk_build_load(b, b->pointer, source, offsetof(struct silk_sample_source, fetch));
   LLVMTypeRef types[] = {b->pointer, b->pointer, b->i32};
   LLVMValueRef arguments[] = {source, request,
                               lp_build_const_int32(b->gallivm, params->type.length)};
   LLVMBuildCall2(b->ir, LLVMFunctionType(LLVMVoidTypeInContext(b->gallivm->context), types, 3, 0),
                  fetch, arguments, 3, "");
   unpack_fetched(b, texture, params->type, request, texel);
}

/* A computed index picks among all the multisample textures; any other unit reads as zero. */
static void
emit_stored_fetch(const struct silk_sampler *sampler, const struct lp_sampler_params *params)
{
   struct silk_builder *b = sampler->builder;
   LLVMValueRef offset = params->texture_index_offset;
   for (unsigned c = 0; c < 4; c++)
      params->texel[c] = lp_build_zero(b->gallivm, params->type);

   u_foreach_bit (unit, sampler->variant->key.stored_textures) {
      if (!offset && unit != params->texture_index)
         continue;
      LLVMValueRef texel[4];
      fetch_samples(sampler, params, unit, texel);
      LLVMValueRef distance = lp_build_const_int32(b->gallivm, (int)(unit - params->texture_index));
      LLVMValueRef chosen =
         LLVMBuildICmp(b->ir, LLVMIntEQ, offset ? offset : distance, distance, "");
      for (unsigned c = 0; c < 4; c++)
         params->texel[c] = LLVMBuildSelect(b->ir, chosen, texel[c], params->texel[c], "");
   }
}

static void
emit_sample(const struct lp_build_sampler_soa *base, struct gallivm_state *gallivm,
            const struct lp_sampler_params *params)
{
   const struct silk_sampler *sampler = (const struct silk_sampler *)base;
   if (sampler->fetches) {
      struct silk_builder *b = sampler->builder;
      LLVMTypeRef i64 = LLVMInt64TypeInContext(gallivm->context);
      LLVMValueRef count = silk_build_load(b, i64, sampler->fetches, 0);
      count = LLVMBuildAdd(b->ir, count, LLVMConstInt(i64, params->type.length, 0), "");
      silk_build_store(b, count, sampler->fetches, 0);
   }

   /* Gradients that jit/analytic.h added give way to differences, unless their registers are
    * filled. */
   const struct silk_variant *variant = sampler->variant;
   struct lp_sampler_params implicit = *params;
   if (params->derivs && !variant->needs_derivs &&
       (variant->shader->info.analytic_textures >> params->texture_index & 1)) {
      implicit.derivs = NULL;
      implicit.sample_key &= ~(LP_SAMPLER_LOD_CONTROL_MASK | LP_SAMPLER_LOD_PROPERTY_MASK);
      params = &implicit;
   }

   if (variant->fast_textures >> params->texture_index & 1)
      silk_emit_fast_sample(sampler->builder, sampler->variant, params);
   else if ((params->sample_key & LP_SAMPLER_FETCH_MS) ||
            (!params->texture_index_offset &&
             sampler->variant->key.stored_textures >> params->texture_index & 1))
      emit_stored_fetch(sampler, params);
   else
      sampler->general->emit_tex_sample(sampler->general, gallivm, params);
}

static void
emit_size(const struct lp_build_sampler_soa *base, struct gallivm_state *gallivm,
          const struct lp_sampler_size_query_params *params)
{
   const struct silk_sampler *sampler = (const struct silk_sampler *)base;
   struct lp_sampler_size_query_params clamped = *params;

   /* gallivm bounds a computed index by its own array, which is longer than ours. */
   if (params->texture_unit_offset) {
      LLVMValueRef offset = params->texture_unit_offset, zero = lp_build_const_int32(gallivm, 0);
      const unsigned room = sampler->variant->shader->info.textures - params->texture_unit;
      LLVMValueRef inside = LLVMBuildICmp(gallivm->builder, LLVMIntULT, offset,
                                          lp_build_const_int32(gallivm, (int)room), "");
      clamped.texture_unit_offset = LLVMBuildSelect(gallivm->builder, inside, offset, zero, "");
   }
   sampler->general->emit_size_query(sampler->general, gallivm, &clamped);
}

void
silk_sampler_init(struct silk_sampler *sampler, struct silk_builder *b,
                  const struct silk_variant *variant)
{
   *sampler = (struct silk_sampler){
      .base = {.emit_tex_sample = emit_sample, .emit_size_query = emit_size},
      .general = lp_bld_llvm_sampler_soa_create(variant->key.samplers,
                                                silk_info_sampler_states(&variant->shader->info)),
      .builder = b,
      .variant = variant,
   };
   u_foreach_bit (unit, variant->key.stored_textures) {
      LLVMValueRef request =
         lp_build_alloca_undef(b->gallivm, LLVMArrayType(b->i32, sizeof(struct silk_fetch) / 4),
                               "request");
      LLVMSetAlignment(request, alignof(struct silk_fetch));
      silk_build_store(b, LLVMConstNull(b->i32), request, offsetof(struct silk_fetch, has_pixels));
      sampler->requests[unit] = request;
   }
}

void
silk_sampler_finish(struct silk_sampler *sampler)
{
   lp_bld_llvm_sampler_soa_destroy(sampler->general);
}
