/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/emit/flow.h"

#include "jit/emit/alu.h"
#include "jit/emit/intrinsics.h"
#include "jit/emit/texture.h"

/* Up to this many instructions, a side of a branch costs less to run than to skip. */
#define MAX_FLAT_INSTRUCTIONS 12

#define MAX_STRAIGHT_INSTRUCTIONS 600

struct silk_loop {
   const nir_loop *nir;
   LLVMBasicBlockRef latch, exit;
   ir_value looping;       /* a variable: the lanes that have not left */
   bool is_divergent_here; /* some looping lanes may be on another path */
   unsigned masked_jumps;  /* so far */
   bool discards;
};

static void emit_list(struct silk_emitter *e, struct exec_list *list, bool masks_phis);

/* A phi has two values: its variable, which its predecessors set, and what that held on arrival. */
static ir_value
variable_of(const struct silk_emitter *e, const nir_phi_instr *phi)
{
   return e->ssa[phi->instr.index].components[0];
}

static void
clear_phis(struct silk_emitter *e, nir_block *block)
{
   nir_foreach_phi(phi, block)
      silk_ir_set(e->b, variable_of(e, phi),
                  LLVMConstNull(LLVMGetAllocatedType(variable_of(e, phi))));
}

/* Unless `is_masked`, the lanes on other paths have no value there yet, or will never need it. */
static void
set_phis(struct silk_emitter *e, nir_block *from, bool is_masked)
{
   struct silk_builder *b = e->b;
   nir_foreach_phi(phi, from->successors[0])
   {
      ir_value variable = variable_of(e, phi), old = silk_ir_get(b, variable);
      ir_value value = (silk_ir_is_float(old)
                           ? silk_get_float
                           : silk_get_int)(e, nir_phi_get_src_from_block(phi, from)->src.ssa, 0);
      if (!phi->def.divergent)
         value = silk_ir_lane(b, value, ir_int(b, 0));
      else if (is_masked)
         value = silk_ir_select(b, silk_get_mask(e, e->exec), value, old);
      silk_ir_set(b, variable, value);
   }
}

static void
emit_jump(struct silk_emitter *e, nir_block *block, bool breaks)
{
   struct silk_builder *b = e->b;
   struct silk_loop *loop = e->loop;
   set_phis(e, block, loop->nir->divergent_continue || (breaks && loop->nir->divergent_break));
   if (!loop->is_divergent_here) {
      LLVMBuildBr(b->ir, breaks ? loop->exit : loop->latch);
      LLVMPositionBuilderAtEnd(b->ir, silk_ir_block(b));
      return;
   }
   if (breaks)
      silk_set_mask(e, loop->looping,
                    ir_and(b, silk_get_mask(e, loop->looping),
                           ir_not(b, silk_get_mask(e, e->exec))));
   silk_set_mask(e, e->exec, LLVMConstNull(b->i1));
   loop->masked_jumps++;
}

static bool
is_discard(const nir_intrinsic_instr *intr)
{
   return intr->intrinsic == nir_intrinsic_terminate ||
          intr->intrinsic == nir_intrinsic_terminate_if;
}

/* LLVM takes time with the square of a block's length, and joins blocks that no branch parts. So a
 * long one is cut by a way out for a thread whose picture is lost anyway. */
static void
cut_block(struct silk_emitter *e)
{
   ir_value failed = ir_member(e->b, i32, e->scratch, silk_shader_scratch, failed);
   LLVMSetVolatile(failed, true);
   silk_ir_jump_if(e->b, ir_ne_imm(e->b, failed, 0), e->shader_end);
}

static void
emit_block(struct silk_emitter *e, nir_block *block, bool masks_phis)
{
   unsigned length = 0;
   nir_foreach_instr (instr, block) {
      if (silk_is_rebuilt(instr))
         continue;
      if (++length % MAX_STRAIGHT_INSTRUCTIONS == 0 && e->shader_end)
         cut_block(e);
      switch (instr->type) {
      case nir_instr_type_phi:
         silk_set_value(e, &nir_instr_as_phi(instr)->def, 0,
                        silk_ir_get(e->b, variable_of(e, nir_instr_as_phi(instr))));
         break;
      case nir_instr_type_alu:
         silk_emit_alu(e, nir_instr_as_alu(instr));
         break;
      case nir_instr_type_tex:
         silk_emit_texture(e, nir_instr_as_tex(instr));
         break;
      case nir_instr_type_intrinsic:
         silk_emit_intrinsic(e, nir_instr_as_intrinsic(instr));
         if (e->loop)
            e->loop->discards |= is_discard(nir_instr_as_intrinsic(instr));
         break;
      case nir_instr_type_jump:
         assert(e->loop);
         emit_jump(e, block, nir_instr_as_jump(instr)->type == nir_jump_break);
         return;
      default:
         silk_emit_unknown(e, nir_instr_def(instr), "of dereferencing");
         break;
      }
   }
   if (block->successors[0] && !block->successors[1])
      set_phis(e, block, masks_phis && nir_cf_node_is_last(&block->cf_node));
}

static bool
is_cheap(struct exec_list *side)
{
   if (!exec_list_is_singular(side))
      return false;
   unsigned count = 0;
   nir_foreach_instr (instr, exec_node_data(nir_block, side->head_sentinel.next, cf_node.node)) {
      if (silk_is_rebuilt(instr) || instr->type == nir_instr_type_jump)
         continue;
      const nir_op op =
         instr->type == nir_instr_type_alu ? nir_instr_as_alu(instr)->op : nir_num_opcodes;
      if (op == nir_num_opcodes)
         return false;
      count += op == nir_op_fpow || op == nir_op_fexp2 || op == nir_op_flog2 || op == nir_op_fsin ||
                     op == nir_op_fcos
                  ? 12
                  : 1;
   }
   return count <= MAX_FLAT_INSTRUCTIONS;
}

/* Returns the lanes that reach the side's end. */
static ir_value
emit_side(struct silk_emitter *e, struct exec_list *side, ir_value lanes, bool masks_phis)
{
   LLVMBasicBlockRef outer_end = e->region_end;
   silk_set_mask(e, e->exec, lanes);
   if (is_cheap(side)) {
      emit_list(e, side, masks_phis);
   } else {
      e->region_end = silk_ir_if(e->b, silk_ir_any(e->b, lanes));
      emit_list(e, side, masks_phis);
      silk_ir_enter(e->b, e->region_end);
   }
   e->region_end = outer_end;
   return silk_get_mask(e, e->exec);
}

static void
emit_divergent_if(struct silk_emitter *e, nir_if *branch, ir_value condition)
{
   struct silk_builder *b = e->b;
   struct silk_loop none = {0}, *loop = e->loop ? e->loop : &none;
   const struct silk_loop before = *loop;
   ir_value exec = silk_get_mask(e, e->exec);
   clear_phis(e, nir_cf_node_cf_tree_next(&branch->cf_node));

   loop->is_divergent_here = true;
   ir_value first = emit_side(e, &branch->then_list, ir_and(b, exec, condition), false);
   ir_value second = emit_side(e, &branch->else_list, ir_and(b, exec, ir_not(b, condition)), true);
   loop->is_divergent_here = before.is_divergent_here;
   silk_set_mask(e, e->exec,
                 loop->masked_jumps == before.masked_jumps ? exec : ir_or(b, first, second));
}

static void
emit_if(struct silk_emitter *e, nir_if *branch)
{
   struct silk_builder *b = e->b;
   const unsigned masked_jumps = e->loop ? e->loop->masked_jumps : 0;
   ir_value condition = silk_get_int(e, branch->condition.ssa, 0);
   if (nir_src_is_divergent(&branch->condition)) {
      emit_divergent_if(e, branch, condition);
   } else {
      LLVMBasicBlockRef end = silk_ir_if(b, condition);
      emit_list(e, &branch->then_list, false);
      end = silk_ir_else(b, end);
      emit_list(e, &branch->else_list, false);
      silk_ir_enter(b, end);
   }
   if (e->loop && e->loop->masked_jumps != masked_jumps)
      silk_ir_jump_if(b, ir_not(b, silk_ir_any(b, silk_get_mask(e, e->exec))), e->region_end);
}

/* A lane that a loop discards, or whose atomics have no effect, might never reach its exit. */
static void
emit_latch(struct silk_emitter *e, struct silk_loop *loop, LLVMBasicBlockRef header)
{
   struct silk_builder *b = e->b;
   const bool drops_discarded = loop->discards || (e->facts->discards && e->facts->masks_lanes);
   if (loop->masked_jumps || drops_discarded) {
      ir_value looping = silk_get_mask(e, loop->looping);
      looping = drops_discarded ? ir_and(b, looping, silk_get_mask(e, e->alive)) : looping;
      silk_set_mask(e, loop->looping, looping);
      silk_set_mask(e, e->exec, looping);
      silk_ir_jump_if(b, ir_not(b, silk_ir_any(b, looping)), loop->exit);
   }

   ir_value left = ir_sub_imm(b, silk_ir_get(b, e->iterations), 1);
   silk_ir_set(b, e->iterations, left);
   LLVMBasicBlockRef go_on = silk_ir_if_rarely(b, ir_eq_imm(b, left, 0));
   silk_ir_store(b, ir_int(b, 1), e->scratch, offsetof(struct silk_shader_scratch, ran_away));
   silk_ir_set(b, e->iterations, ir_int(b, 1));
   LLVMBuildBr(b->ir, loop->exit);
   LLVMPositionBuilderAtEnd(b->ir, go_on);
   LLVMBuildBr(b->ir, header);
}

static void
emit_loop(struct silk_emitter *e, nir_loop *nir)
{
   struct silk_builder *b = e->b;
   struct silk_loop *outer = e->loop;
   LLVMBasicBlockRef outer_end = e->region_end;
   ir_value exec = silk_get_mask(e, e->exec);
   struct silk_loop loop = {nir, silk_ir_block(b), silk_ir_block(b), silk_mask_variable(e, exec),
                            .is_divergent_here = nir->divergent_continue};
   clear_phis(e, nir_cf_node_cf_tree_next(&nir->cf_node));

   LLVMBasicBlockRef header = silk_ir_enter(b, silk_ir_block(b));
   e->loop = &loop;
   e->region_end = loop.latch;
   emit_list(e, &nir->body, nir->divergent_continue);
   silk_ir_enter(b, loop.latch);
   emit_latch(e, &loop, header);

   LLVMPositionBuilderAtEnd(b->ir, loop.exit);
   silk_set_mask(e, e->exec, exec);
   e->loop = outer;
   e->region_end = outer_end;
   if (outer)
      outer->discards |= loop.discards;
}

/* `masks_phis` is for those that follow the list's last block. */
static void
emit_list(struct silk_emitter *e, struct exec_list *list, bool masks_phis)
{
   foreach_list_typed(nir_cf_node, node, node, list)
   {
      if (node->type == nir_cf_node_block)
         emit_block(e, nir_cf_node_as_block(node), masks_phis);
      else if (node->type == nir_cf_node_if)
         emit_if(e, nir_cf_node_as_if(node));
      else
         emit_loop(e, nir_cf_node_as_loop(node));
   }
}

/* In NIR, one side of a branch dominates what follows if the other jumps. Here it may be skipped.
 */
static bool
leaves_its_list(nir_def *def)
{
   const nir_cf_node *parent = def->parent_instr->block->cf_node.parent;
   nir_foreach_use_including_if(use, def)
   {
      const nir_cf_node *node = &nir_src_get_block(use)->cf_node;
      while (node && node != parent)
         node = node->parent;
      if (!node)
         return true;
   }
   return false;
}

void
silk_emit_function(struct silk_emitter *e, nir_function_impl *impl)
{
   /* A phi's variable takes a place after the values, which its instruction's index names. */
   nir_index_ssa_defs(impl);
   e->ssa = rzalloc_array(NULL, struct silk_ssa, 2 * impl->ssa_alloc + 1);
   nir_foreach_block (block, impl) {
      nir_foreach_instr (instr, block) {
         nir_def *def = nir_instr_def(instr);
         if (instr->type == nir_instr_type_phi) {
            silk_keep_in_variables(e, def);
            instr->index = impl->ssa_alloc + def->index;
            e->ssa[instr->index] = e->ssa[def->index];
            e->ssa[def->index] = (struct silk_ssa){0};
         }
         if (def && !silk_is_rebuilt(instr) && leaves_its_list(def))
            silk_keep_in_variables(e, def);
      }
   }
   emit_list(e, &impl->body, false);
   ralloc_free(e->ssa);
}
