/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/nir/palette.h"

#include "compiler/nir/nir_builder.h"

#include "jit/nir/hoist.h"

/* The parts of `for (i = 0; i < limit; i++) sum += f(fetch(i))`. */
struct sum_loop {
   nir_block *before, *header, *body;
   nir_alu_instr *exit_test; /* the counter is at least the limit */
   nir_phi_instr *counter;
   nir_tex_instr *fetch;
};

static bool
is_inside(const struct sum_loop *loop, const nir_block *block)
{
   return block->index >= loop->header->index && block->index <= loop->body->index;
}

static nir_alu_instr *
as_alu(nir_def *def, nir_op op)
{
   nir_alu_instr *alu =
      def->parent_instr->type == nir_instr_type_alu ? nir_instr_as_alu(def->parent_instr) : NULL;
   return alu && alu->op == op && def->num_components == 1 && def->bit_size <= 32 ? alu : NULL;
}

static unsigned
count_uses_inside(const struct sum_loop *loop, nir_def *def)
{
   unsigned uses = 0;
   nir_foreach_use (use, def)
      uses += is_inside(loop, nir_src_parent_instr(use)->block);
   return uses;
}

/* The addition that gives a phi its next value, and nothing else. NULL if there is none. `*term` is
 * its other operand. */
static nir_alu_instr *
find_addition(const struct sum_loop *loop, nir_phi_instr *phi, nir_op op, nir_alu_src **term)
{
   nir_alu_instr *add = as_alu(nir_phi_get_src_from_block(phi, loop->body)->src.ssa, op);
   if (!add || add->exact || add->def.bit_size != 32 || add->instr.block != loop->body ||
       !list_is_singular(&add->def.uses))
      return NULL;
   const bool is_first = add->src[0].src.ssa == &phi->def;
   *term = &add->src[is_first];
   return add->src[!is_first].src.ssa == &phi->def ? add : NULL;
}

/* A loop whose one branch is a break at its top. */
static bool
find_exit(nir_loop *node, struct sum_loop *loop)
{
   *loop = (struct sum_loop){nir_cf_node_cf_tree_prev(&node->cf_node), nir_loop_first_block(node),
                             .body = nir_loop_last_block(node)};
   nir_if *branch = nir_block_get_following_if(loop->header);
   if (!branch || exec_list_length(&node->body) != 3 ||
       !nir_cf_list_is_empty_block(&branch->else_list) ||
       !exec_list_is_singular(&branch->then_list) ||
       !exec_list_is_singular(&nir_if_first_then_block(branch)->instr_list) ||
       !nir_block_ends_in_break(nir_if_first_then_block(branch)) ||
       nir_block_ends_in_jump(loop->body))
      return false;
   nir_def *exits = branch->condition.ssa;
   loop->exit_test =
      as_alu(exits, nir_op_ige) ? as_alu(exits, nir_op_ige) : as_alu(exits, nir_op_uge);
   return loop->exit_test && loop->exit_test->instr.block == loop->header &&
          list_is_singular(&exits->uses) &&
          !is_inside(loop, loop->exit_test->src[1].src.ssa->parent_instr->block);
}

static bool
find_fetch(struct sum_loop *loop)
{
   nir_foreach_instr (instr, loop->body) {
      if (instr->type == nir_instr_type_tex && !loop->fetch)
         loop->fetch = nir_instr_as_tex(instr);
      else if (instr->type != nir_instr_type_alu)
         return false;
   }
   const nir_tex_instr *fetch = loop->fetch;
   if (!fetch || fetch->op != nir_texop_txf_ms)
      return false;
   for (const nir_tex_src *source = fetch->src; source < fetch->src + fetch->num_srcs; source++) {
      if (source->src_type == nir_tex_src_ms_index
             ? source->src.ssa != loop->exit_test->src[0].src.ssa
             : (source->src_type != nir_tex_src_coord && source->src_type != nir_tex_src_lod) ||
                  is_inside(loop, source->src.ssa->parent_instr->block))
         return false;
   }
   return true;
}

/* It must serve only the exit test, the fetch and its own step. */
static bool
find_counter(struct sum_loop *loop)
{
   nir_def *counter = loop->exit_test->src[0].src.ssa;
   if (counter->parent_instr->type != nir_instr_type_phi ||
       counter->parent_instr->block != loop->header)
      return false;
   loop->counter = nir_instr_as_phi(counter->parent_instr);
   const nir_src start = nir_phi_get_src_from_block(loop->counter, loop->before)->src;
   nir_alu_src *step;
   return list_length(&counter->uses) == 3 && nir_src_is_const(start) && !nir_src_as_uint(start) &&
          find_addition(loop, loop->counter, nir_op_iadd, &step) && nir_src_is_const(step->src) &&
          nir_src_comp_as_uint(step->src, step->swizzle[0]) == 1;
}

static bool
only_sums(const struct sum_loop *loop)
{
   nir_foreach_instr (instr, loop->header) {
      nir_phi_instr *phi = instr->type == nir_instr_type_phi ? nir_instr_as_phi(instr) : NULL;
      nir_alu_src *term;
      if (phi != loop->counter && instr != &loop->exit_test->instr &&
          !(phi && count_uses_inside(loop, &phi->def) == 1 &&
            find_addition(loop, phi, nir_op_fadd, &term)))
         return false;
   }
   return true;
}

static nir_def *
palette_operation(nir_builder *b, const nir_tex_instr *fetch, nir_tex_src what, nir_def *index)
{
   nir_tex_instr *tex = nir_tex_instr_create(b->shader, 2);
   tex->op = SILK_TEXOP_PALETTE;
   tex->sampler_dim = GLSL_SAMPLER_DIM_MS;
   tex->dest_type = nir_type_uint32;
   tex->is_array = fetch->is_array;
   tex->coord_components = fetch->coord_components;
   tex->texture_index = fetch->texture_index;
   tex->src[0] = what;
   tex->src[1] = nir_tex_src_for_ssa(nir_tex_src_ms_index, index);
   nir_def_init(&tex->instr, &tex->def, 1, 32);
   nir_builder_instr_insert(b, &tex->instr);
   return &tex->def;
}

static void
use_palette(const struct sum_loop *loop)
{
   nir_tex_instr *fetch = loop->fetch;
   nir_alu_src *limit = &loop->exit_test->src[1];
   nir_src *coord = &fetch->src[nir_tex_instr_src_index(fetch, nir_tex_src_coord)].src;
   nir_builder b = nir_builder_at(nir_after_block(loop->before));
   nir_def *samples = nir_channel(&b, limit->src.ssa, limit->swizzle[0]);
   if (loop->exit_test->op == nir_op_ige)
      samples = nir_imax(&b, samples, nir_imm_int(&b, 0));
   nir_def *colors =
      palette_operation(&b, fetch, nir_tex_src_for_ssa(nir_tex_src_coord, coord->ssa), samples);
   nir_src_rewrite(&limit->src, colors);
   limit->swizzle[0] = 0;
   nir_src_rewrite(coord, nir_imm_zero(&b, fetch->coord_components, 32));
   nir_tex_instr_add_src(fetch, nir_tex_src_backend1, colors);

   b.cursor = nir_before_block(loop->body);
   nir_def *weight =
      nir_u2f32(&b, palette_operation(&b, fetch, nir_tex_src_for_ssa(nir_tex_src_backend1, colors),
                                      &loop->counter->def));
   nir_foreach_phi(phi, loop->header)
   {
      nir_alu_src *term;
      nir_alu_instr *add = find_addition(loop, phi, nir_op_fadd, &term);
      if (!add)
         continue;
      b.cursor = nir_before_instr(&add->instr);
      nir_src_rewrite(&term->src,
                      nir_fmul(&b, nir_channel(&b, term->src.ssa, term->swizzle[0]), weight));
      term->swizzle[0] = 0;
   }
}

static bool
fetches_samples_in_loop(nir_function_impl *impl)
{
   nir_foreach_block (block, impl) {
      nir_foreach_instr (instr, block) {
         if (block->cf_node.parent->type == nir_cf_node_loop && instr->type == nir_instr_type_tex &&
             nir_instr_as_tex(instr)->op == nir_texop_txf_ms)
            return true;
      }
   }
   return false;
}

bool
silk_sum_over_palettes(nir_shader *nir)
{
   nir_function_impl *impl = nir_shader_get_entrypoint(nir);
   if (!fetches_samples_in_loop(impl))
      return false;
   silk_hoist_invariants(nir);

   bool progress = false;
   nir_foreach_block (block, impl) {
      nir_loop *node = nir_block_get_following_loop(block);
      struct sum_loop loop;
      if (node && find_exit(node, &loop) && find_fetch(&loop) && find_counter(&loop) &&
          only_sums(&loop)) {
         use_palette(&loop);
         progress = true;
      }
   }
   nir_metadata_preserve(impl, nir_metadata_control_flow);
   return progress;
}
