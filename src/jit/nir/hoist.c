/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/nir/hoist.h"

static bool
can_run_early(const nir_instr *instr)
{
   if (instr->type != nir_instr_type_intrinsic)
      return instr->type == nir_instr_type_alu || instr->type == nir_instr_type_load_const ||
             instr->type == nir_instr_type_undef;
   const nir_intrinsic_op op = nir_instr_as_intrinsic(instr)->intrinsic;
   return op == nir_intrinsic_load_push_constant || op == nir_intrinsic_load_ubo ||
          op == nir_intrinsic_load_constant;
}

static bool
is_known_before(nir_src *source, void *block)
{
   return source->ssa->parent_instr->block->index <= ((const nir_block *)block)->index;
}

/* Inner loops go first. What is under a branch stays, as it may seldom run. */
static void
hoist_in_list(struct exec_list *list, nir_block *before_loop)
{
   foreach_list_typed(nir_cf_node, node, node, list)
   {
      if (node->type == nir_cf_node_if) {
         hoist_in_list(&nir_cf_node_as_if(node)->then_list, NULL);
         hoist_in_list(&nir_cf_node_as_if(node)->else_list, NULL);
      } else if (node->type == nir_cf_node_loop) {
         hoist_in_list(&nir_cf_node_as_loop(node)->body, nir_cf_node_cf_tree_prev(node));
      }
   }
   foreach_list_typed(nir_cf_node, node, node, list)
   {
      if (!before_loop || node->type != nir_cf_node_block)
         continue;
      nir_foreach_instr_safe (instr, nir_cf_node_as_block(node)) {
         if (can_run_early(instr) && nir_foreach_src(instr, is_known_before, before_loop))
            nir_instr_move(nir_after_block_before_jump(before_loop), instr);
      }
   }
}

void
silk_hoist_invariants(nir_shader *nir)
{
   nir_function_impl *impl = nir_shader_get_entrypoint(nir);
   nir_metadata_require(impl, nir_metadata_block_index);
   hoist_in_list(&impl->body, NULL);
   nir_metadata_preserve(impl, nir_metadata_control_flow);
}
