/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/nir/sites.h"

#include "util/u_dynarray.h"

static int
op_of(const nir_tex_instr *tex)
{
   switch (tex->op) {
   case nir_texop_tex:
      return SILK_LOOKUP_IMPLICIT;
   case nir_texop_txb:
      return SILK_LOOKUP_BIAS;
   case nir_texop_lod:
      return SILK_LOOKUP_QUERY_LOD;
   case nir_texop_txl:
      return SILK_LOOKUP_LOD;
   case nir_texop_txd:
      return SILK_LOOKUP_GRAD;
   case nir_texop_tg4:
      return SILK_LOOKUP_GATHER;
   case nir_texop_txf:
      return SILK_LOOKUP_FETCH;
   case nir_texop_txf_ms:
      return SILK_LOOKUP_FETCH_SAMPLE;
   default:
      return -1;
   }
}

static struct silk_lookup
texture_lookup(const nir_tex_instr *tex, enum silk_lookup_op op)
{
   const bool reads_texels = op != SILK_LOOKUP_QUERY_LOD;
   return (struct silk_lookup){
      .op = op,
      .axes = glsl_get_sampler_dim_coordinate_components(tex->sampler_dim),
      .is_cube = tex->sampler_dim == GLSL_SAMPLER_DIM_CUBE,
      .is_array = tex->is_array && reads_texels,
      .is_shadow = nir_tex_instr_src_index(tex, nir_tex_src_comparator) >= 0 && reads_texels,
      .is_multisample = op == SILK_LOOKUP_FETCH_SAMPLE,
      .has_offset = nir_tex_instr_src_index(tex, nir_tex_src_offset) >= 0,
      .component = op == SILK_LOOKUP_GATHER && !tex->is_shadow ? tex->component : 0,
      .channels = nir_def_components_read(&tex->def) & 0xf,
   };
}

struct silk_lookup
silk_image_lookup(const nir_intrinsic_instr *intr)
{
   const enum glsl_sampler_dim dim = nir_intrinsic_image_dim(intr);
   return (struct silk_lookup){
      .op = SILK_LOOKUP_IMAGE_LOAD,
      .axes = dim == GLSL_SAMPLER_DIM_CUBE ? 2 : glsl_get_sampler_dim_coordinate_components(dim),
      .is_array = dim == GLSL_SAMPLER_DIM_CUBE || nir_intrinsic_image_array(intr),
      .is_multisample = dim == GLSL_SAMPLER_DIM_MS,
   };
}

int
silk_resource_source(const nir_intrinsic_instr *intr)
{
   switch (intr->intrinsic) {
   case nir_intrinsic_store_ssbo:
      return 1;
   case nir_intrinsic_load_ubo:
   case nir_intrinsic_load_ssbo:
   case nir_intrinsic_ssbo_atomic:
   case nir_intrinsic_ssbo_atomic_swap:
   case nir_intrinsic_get_ssbo_size:
      return 0;
   default:
      return nir_intrinsic_has_image_dim(intr) ? 0 : -1;
   }
}

/* Sites that differ only in their channels are one. Returns its number, or -1. */
static int
add_site(struct util_dynarray *sites, struct silk_site wanted)
{
   util_dynarray_foreach(sites, struct silk_site, site)
   {
      struct silk_lookup same = wanted.lookup;
      same.channels = site->lookup.channels;
      if (site->unit == wanted.unit && site->count == wanted.count &&
          site->has_analytic_derivs == wanted.has_analytic_derivs &&
          !memcmp(&same, &site->lookup, sizeof(same))) {
         site->lookup.channels |= wanted.lookup.channels;
         return (int)(site - (struct silk_site *)sites->data);
      }
   }
   struct silk_site *added = util_dynarray_grow(sites, struct silk_site, 1);
   if (!added)
      return -1;
   memset(added, 0, sizeof(*added));
   added->lookup = wanted.lookup;
   added->unit = wanted.unit;
   added->count = wanted.count;
   added->has_analytic_derivs = wanted.has_analytic_derivs;
   return (int)(added - (struct silk_site *)sites->data);
}

static bool
visit_texture(struct util_dynarray *sites, struct silk_shader_info *info, nir_tex_instr *tex)
{
   const bool is_indexed = nir_tex_instr_src_index(tex, nir_tex_src_texture_offset) >= 0;
   tex->texture_index = MIN2(tex->texture_index, SILK_MAX_TEXTURES - 1);
   info->textures = MAX2(info->textures, tex->texture_index + 1);
   if (op_of(tex) < 0)
      return true;
   const int site =
      add_site(sites, (struct silk_site){texture_lookup(tex, op_of(tex)), tex->texture_index,
                                         is_indexed ? info->textures - tex->texture_index : 1,
                                         .has_analytic_derivs = tex->backend_flags});
   tex->backend_flags = site;
   info->lookup_count++;
   return site >= 0;
}

static bool
visit_resource(struct util_dynarray *sites, struct silk_shader_info *info,
               nir_intrinsic_instr *intr, nir_src index)
{
   const bool is_image = nir_intrinsic_has_image_dim(intr),
              is_constant = intr->intrinsic == nir_intrinsic_load_ubo;
   unsigned *count = is_image      ? &info->images
                     : is_constant ? &info->constant_buffers
                                   : &info->storage_buffers;
   const unsigned limit = is_image      ? SILK_MAX_IMAGES
                          : is_constant ? SILK_MAX_CONSTANT_BUFFERS
                                        : SILK_MAX_STORAGE_BUFFERS;
   const unsigned unit = nir_src_is_const(index) ? MIN2(nir_src_as_uint(index), limit - 1) : 0;
   *count = MAX2(*count, nir_src_is_const(index) || is_image ? unit + 1 : limit);
   if (intr->intrinsic != nir_intrinsic_image_load && intr->intrinsic != nir_intrinsic_image_store)
      return true;

   struct silk_lookup lookup = silk_image_lookup(intr);
   if (intr->intrinsic == nir_intrinsic_image_store)
      lookup.op = SILK_LOOKUP_IMAGE_STORE;
   else
      lookup.channels = nir_def_components_read(&intr->def) & 0xf;
   const int site =
      add_site(sites,
               (struct silk_site){lookup, unit, .count = nir_src_is_const(index) ? 1 : *count});
   nir_intrinsic_set_range_base(intr, site);
   info->lookup_count++;
   return site >= 0;
}

bool
silk_find_sites(nir_shader *nir, struct silk_shader_info *info, void *owner)
{
   struct util_dynarray sites;
   util_dynarray_init(&sites, owner);
   info->textures = MIN2(BITSET_LAST_BIT(nir->info.textures_used), SILK_MAX_TEXTURES);
   info->images = MIN2(BITSET_LAST_BIT(nir->info.images_used), SILK_MAX_IMAGES);

   bool found = true;
   nir_foreach_block (block, nir_shader_get_entrypoint(nir)) {
      nir_foreach_instr (instr, block) {
         nir_intrinsic_instr *intr =
            instr->type == nir_instr_type_intrinsic ? nir_instr_as_intrinsic(instr) : NULL;
         if (instr->type == nir_instr_type_tex)
            found &= visit_texture(&sites, info, nir_instr_as_tex(instr));
         else if (intr && silk_resource_source(intr) >= 0)
            found &= visit_resource(&sites, info, intr, intr->src[silk_resource_source(intr)]);
      }
   }

   util_dynarray_foreach(&sites, struct silk_site, site)
   {
      site->first_function = info->lookup_functions;
      info->lookup_functions += site->count;
   }
   info->sites = sites.data;
   info->site_count = util_dynarray_num_elements(&sites, struct silk_site);
   return found;
}
