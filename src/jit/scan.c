/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Finds the textures and images that a shader uses, and how. */
#include "compiler/nir/nir_builder.h"

#include "jit/lower.h"

static bool
is_plain_look_up(const nir_tex_instr *tex)
{
   return (tex->op == nir_texop_tex || tex->op == nir_texop_txb || tex->op == nir_texop_txl ||
           tex->op == nir_texop_txd) &&
          tex->sampler_dim == GLSL_SAMPLER_DIM_2D && !tex->is_array &&
          tex->texture_index == tex->sampler_index && tex->dest_type == nir_type_float32 &&
          nir_tex_instr_src_index(tex, nir_tex_src_offset) < 0 &&
          nir_tex_instr_src_index(tex, nir_tex_src_min_lod) < 0;
}

static bool
scan_texture(UNUSED nir_builder *b, nir_instr *instr, void *data)
{
   struct silk_shader_info *info = data;
   if (instr->type != nir_instr_type_tex)
      return false;

   const nir_tex_instr *tex = nir_instr_as_tex(instr);
   info->textures = MAX2(info->textures, tex->texture_index + 1);
   info->samplers = MAX2(info->samplers, tex->sampler_index + 1);
   info->used_textures |= BITFIELD_BIT(tex->texture_index);
   info->shadow_textures |= (uint32_t)tex->is_shadow << tex->texture_index;
   if (nir_tex_instr_src_index(tex, nir_tex_src_texture_offset) >= 0)
      info->general_textures = UINT32_MAX;
   else if (!is_plain_look_up(tex) && tex->op != nir_texop_txs)
      info->general_textures |= BITFIELD_BIT(tex->texture_index);

   if (tex->op == nir_texop_lod || nir_tex_instr_src_index(tex, nir_tex_src_texture_offset) >= 0)
      info->takes_derivatives = true;
   else if (nir_tex_instr_has_implicit_derivative(tex))
      info->implicit_lod_samplers |= BITFIELD_BIT(tex->sampler_index);
   return false;
}

void
silk_scan_resources(nir_shader *nir, struct silk_shader_info *info)
{
   nir_shader_gather_info(nir, nir_shader_get_entrypoint(nir));
   info->textures = BITSET_LAST_BIT(nir->info.textures_used);
   info->samplers = BITSET_LAST_BIT(nir->info.samplers_used);
   info->images = BITSET_LAST_BIT(nir->info.images_used);
   info->side_effects = nir->info.writes_memory;

   nir_shader_instructions_pass(nir, scan_texture, nir_metadata_all, info);
}
