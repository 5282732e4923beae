/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/emit/repeat.h"

#include "jit/nir/palette.h"
#include "jit/sampler/fetch.h"
#include "surface/fetch.h"

static nir_intrinsic_instr *
as_intrinsic(nir_instr *instr, nir_intrinsic_op op)
{
   return instr->type == nir_instr_type_intrinsic && nir_instr_as_intrinsic(instr)->intrinsic == op
             ? nir_instr_as_intrinsic(instr)
             : NULL;
}

/* The same in every vector of a draw. A value that is only uniform need not be. */
static bool
is_fixed(nir_def *def)
{
   for (unsigned c = 0; c < def->num_components; c++) {
      nir_instr *source = nir_scalar_resolved(def, c).def->parent_instr;
      if (!silk_is_rebuilt(source) || as_intrinsic(source, nir_intrinsic_load_input))
         return false;
   }
   return true;
}

static bool
follows_from_palette(nir_src *source, void *palette)
{
   nir_instr *instr = source->ssa->parent_instr;
   return instr->index >= ((nir_tex_instr *)palette)->instr.index || is_fixed(source->ssa);
}

static bool
only_computes(nir_instr *instr, const nir_tex_instr *palette, const nir_block *last)
{
   switch (instr->type) {
   case nir_instr_type_tex:
      return silk_palette_of(nir_instr_as_tex(instr)) == &palette->def;
   case nir_instr_type_intrinsic:
      return as_intrinsic(instr, nir_intrinsic_store_output)
                ? instr->block == last
                : silk_is_rebuilt(instr) && is_fixed(nir_instr_def(instr));
   default:
      return true;
   }
}

static bool
decides_the_rest(nir_function_impl *impl, nir_tex_instr *palette)
{
   const int samples = nir_tex_instr_src_index(palette, nir_tex_src_ms_index);
   bool decides = is_fixed(palette->src[samples].src.ssa);
   for (nir_block *block = palette->instr.block; block; block = nir_block_cf_tree_next(block)) {
      nir_foreach_instr (instr, block) {
         decides &= instr->index <= palette->instr.index ||
                    (only_computes(instr, palette, nir_impl_last_block(impl)) &&
                     nir_foreach_src(instr, follows_from_palette, palette));
      }
      nir_if *branch = nir_block_get_following_if(block);
      decides &= !branch || follows_from_palette(&branch->condition, palette);
   }
   return decides;
}

/* Of those outside all control flow. NULL if there is none. */
static nir_tex_instr *
last_palette(nir_function_impl *impl)
{
   nir_tex_instr *last = NULL;
   nir_foreach_block (block, impl) {
      nir_foreach_instr (instr, block) {
         nir_tex_instr *tex = instr->type == nir_instr_type_tex ? nir_instr_as_tex(instr) : NULL;
         if (tex && tex->op == SILK_TEXOP_PALETTE && !silk_palette_of(tex) &&
             block->cf_node.parent == &impl->cf_node)
            last = tex;
      }
   }
   return last;
}

void
silk_prepare_repeats(struct silk_emitter *e)
{
   nir_function_impl *impl = nir_shader_get_entrypoint(e->nir);
   nir_tex_instr *palette = e->nir->info.stage == MESA_SHADER_FRAGMENT && !e->facts->masks_lanes
                               ? last_palette(impl)
                               : NULL;
   if (!palette)
      return;
   nir_index_instrs(impl);
   if (!decides_the_rest(impl, palette))
      return;

   e->repeat.palette = palette;
   e->repeat.request = silk_new_request(e->b);
   nir_foreach_instr (instr, nir_impl_last_block(impl)) {
      const nir_intrinsic_instr *store = as_intrinsic(instr, nir_intrinsic_store_output);
      if (store)
         e->repeat.outputs[nir_intrinsic_base(store)] = silk_ir_allocate(e->b, e->b->floats);
   }
}

void
silk_end_if_repeated(struct silk_emitter *e)
{
   struct silk_builder *b = e->b;
   LLVMBasicBlockRef go_on =
      silk_ir_if(b, ir_gt_imm(b, ir_member(b, i32, e->repeat.request, silk_fetch, times_found), 1));
   for (unsigned reg = 0; reg < ARRAY_SIZE(e->repeat.outputs); reg++) {
      if (e->repeat.outputs[reg])
         silk_set_output(e, reg, silk_ir_get(b, e->repeat.outputs[reg]));
   }
   LLVMBuildBr(b->ir, e->shader_end);
   LLVMPositionBuilderAtEnd(b->ir, go_on);
}
