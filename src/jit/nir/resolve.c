/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/nir/resolve.h"

#include "compiler/nir/nir_builder.h"
#include "compiler/nir/nir_control_flow.h"
#include "util/hash_table.h"

#include "jit/nir/palette.h"

#define MAX_PIXELS 8

/* A second version of a long shader would take more time to compile than it saves. */
#define MAX_VALUES 4000

struct pixel {
   const nir_tex_instr *fetch; /* any one of it */
   nir_def *coord;
   unsigned fetches;
};

struct pixels {
   struct pixel at[MAX_PIXELS];
   unsigned count;
};

static bool
is_in_loop(const nir_block *block)
{
   const nir_cf_node *node = &block->cf_node;
   while (node && node->type != nir_cf_node_loop)
      node = node->parent;
   return node;
}

/* NULL unless the instruction fetches a sample at a place that is known outside all control flow.
 */
static nir_def *
coord_of(const nir_instr *instr)
{
   const nir_tex_instr *tex = instr->type == nir_instr_type_tex ? nir_instr_as_tex(instr) : NULL;
   if (!tex || tex->op != nir_texop_txf_ms || silk_palette_of(tex) ||
       nir_tex_instr_src_index(tex, nir_tex_src_texture_offset) >= 0)
      return NULL;
   nir_def *coord = tex->src[nir_tex_instr_src_index(tex, nir_tex_src_coord)].src.ssa;
   return coord->parent_instr->block->cf_node.parent->type == nir_cf_node_function ? coord : NULL;
}

static struct pixel *
find_pixel(struct pixels *pixels, const nir_instr *instr)
{
   for (struct pixel *pixel = pixels->at; coord_of(instr) && pixel < pixels->at + pixels->count;
        pixel++) {
      if (pixel->coord == coord_of(instr) &&
          pixel->fetch->texture_index == nir_instr_as_tex(instr)->texture_index)
         return pixel;
   }
   return NULL;
}

/* Keeps the pixels that are fetched more than once, at the first such place. */
static struct pixels
find_pixels(nir_function_impl *impl)
{
   struct pixels all = {0}, kept = {0};
   nir_foreach_block (block, impl) {
      nir_foreach_instr (instr, block) {
         if (coord_of(instr) && !find_pixel(&all, instr) && all.count < MAX_PIXELS)
            all.at[all.count++] = (struct pixel){nir_instr_as_tex(instr), coord_of(instr), 0};
         if (find_pixel(&all, instr))
            find_pixel(&all, instr)->fetches += 1 + is_in_loop(block);
      }
   }
   for (unsigned i = 0; i < all.count; i++) {
      if (all.at[i].fetches > 1 && (!kept.count || all.at[i].coord == kept.at->coord))
         kept.at[kept.count++] = all.at[i];
   }
   return kept;
}

static nir_def *
samples_are_equal(nir_builder *b, const struct pixel *pixel)
{
   nir_tex_instr *tex = nir_tex_instr_create(b->shader, 1);
   tex->op = nir_texop_samples_identical;
   tex->sampler_dim = GLSL_SAMPLER_DIM_MS;
   tex->dest_type = nir_type_bool1;
   tex->is_array = pixel->fetch->is_array;
   tex->coord_components = pixel->fetch->coord_components;
   tex->texture_index = pixel->fetch->texture_index;
   tex->src[0] = nir_tex_src_for_ssa(nir_tex_src_coord, pixel->coord);
   nir_def_init(&tex->instr, &tex->def, 1, 1);
   nir_builder_instr_insert(b, &tex->instr);
   return &tex->def;
}

/* A sample that the texture lacks is undefined, so it may read as the others. */
static void
fetch_first_samples(nir_builder *b, struct pixels *pixels, nir_if *versions, nir_def *zero)
{
   for (nir_block *block = nir_if_first_then_block(versions);
        block != nir_if_first_else_block(versions); block = nir_block_cf_tree_next(block)) {
      nir_foreach_instr_safe (instr, block) {
         if (!find_pixel(pixels, instr))
            continue;
         nir_tex_instr *tex = nir_instr_as_tex(instr);
         nir_src_rewrite(&tex->src[nir_tex_instr_src_index(tex, nir_tex_src_ms_index)].src, zero);
         nir_instr_move(nir_before_cf_list(&versions->then_list), instr);
      }
   }
   nir_metadata_preserve(b->impl, nir_metadata_none);
}

bool
silk_share_equal_samples(nir_shader *nir)
{
   nir_function_impl *impl = nir_shader_get_entrypoint(nir);
   struct pixels pixels = find_pixels(impl);
   nir_index_ssa_defs(impl);
   struct hash_table *copies =
      pixels.count && impl->ssa_alloc < MAX_VALUES ? _mesa_pointer_hash_table_create(NULL) : NULL;
   if (!copies)
      return false;

   nir_builder b = nir_builder_at(nir_after_instr_and_phis(pixels.at->coord->parent_instr));
   nir_def *zero = nir_imm_int(&b, 0), *equal = nir_imm_true(&b);
   for (unsigned i = 0; i < pixels.count; i++)
      equal = nir_iand(&b, equal, samples_are_equal(&b, &pixels.at[i]));
   nir_if *versions = nir_push_if(&b, nir_vote_all(&b, 1, equal));
   nir_pop_if(&b, versions);

   nir_cf_list rest;
   nir_cf_extract(&rest, nir_after_cf_node(&versions->cf_node), nir_after_impl(impl));
   nir_cf_list_clone_and_reinsert(&rest, &versions->cf_node,
                                  nir_before_cf_list(&versions->then_list), copies);
   nir_cf_reinsert(&rest, nir_before_cf_list(&versions->else_list));
   _mesa_hash_table_destroy(copies, NULL);
   fetch_first_samples(&b, &pixels, versions, zero);
   return true;
}
