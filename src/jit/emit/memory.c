/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/emit/memory.h"

#include "jit/ir/gather.h"
#include "jit/nir/sites.h"

struct region {
   ir_value base, size_B;
};

static struct region
find_buffer(struct silk_emitter *e, const nir_intrinsic_instr *intr)
{
   struct silk_builder *b = e->b;
   const bool is_constant = intr->intrinsic == nir_intrinsic_load_ubo;
   const unsigned count = is_constant ? e->facts->constant_buffers : e->facts->storage_buffers;
   ir_value index =
      ir_umin_imm(b, silk_get_uniform(e, intr->src[silk_resource_source(intr)]), count - 1);
   index = ir_add_imm(b, index, is_constant ? 0 : e->facts->constant_buffers);
   ir_value buffer =
      silk_ir_address(b, ir_fixed_member(b, pointer, e->call, silk_shade_call, bindings.buffers),
                      ir_mul_imm(b, index, sizeof(struct silk_buffer)));
   return (struct region){ir_fixed_member(b, pointer, buffer, silk_buffer, data),
                          ir_fixed_member(b, i32, buffer, silk_buffer, size_B)};
}

static struct region
shared_memory(struct silk_emitter *e)
{
   return (struct region){ir_fixed_member(e->b, pointer, e->call, silk_shade_call, memory),
                          ir_fixed_member(e->b, i32, e->call, silk_shade_call, memory_B)};
}

static ir_value
offset_of(struct silk_emitter *e, const nir_intrinsic_instr *intr, unsigned source)
{
   ir_value offset_B = silk_get_int(e, intr->src[source].ssa, 0);
   return nir_intrinsic_has_base(intr) && nir_intrinsic_base(intr)
             ? ir_add_imm(e->b, offset_B, nir_intrinsic_base(intr))
             : offset_B;
}

static ir_value
fits(struct silk_builder *b, struct region region, ir_value offset_B, unsigned size_B)
{
   return ir_below(b, offset_B, ir_max_imm(b, ir_sub_imm(b, region.size_B, size_B - 1), 0));
}

static void
set_from_words(struct silk_emitter *e, const nir_def *def, const ir_value *words, unsigned count)
{
   struct silk_builder *b = e->b;
   const size_t each = DIV_ROUND_UP(def->bit_size, 32);
   for (unsigned c = 0; c < def->num_components; c++) {
      ir_value value =
         silk_ir_resize(b, c * each < count ? words[c * each] : ir_int(b, 0), def->bit_size, false);
      if (each == 2 && c * each < count)
         value =
            ir_or(b, value, ir_shl_imm(b, silk_ir_resize(b, words[c * each + 1], 64, false), 32));
      silk_set_value(e, def, c, value);
   }
}

static unsigned
words_read(const nir_def *def)
{
   return MAX2(util_last_bit(nir_def_components_read(def)), 1) * DIV_ROUND_UP(def->bit_size, 32);
}

static void
load(struct silk_emitter *e, const nir_def *def, struct region region, ir_value offset_B)
{
   struct silk_builder *b = e->b;
   const unsigned count = words_read(def);
   ir_value inside = fits(b, region, offset_B, 4 * count), words[2 * NIR_MAX_VEC_COMPONENTS];
   silk_ir_gather(b, region.base, silk_ir_select(b, inside, offset_B, ir_int(b, 0)), count, words);
   for (unsigned w = 0; w < count; w++)
      words[w] = silk_ir_select(b, inside, words[w], ir_int(b, 0));
   set_from_words(e, def, words, count);
}

static void
store(struct silk_emitter *e, const nir_intrinsic_instr *intr, struct region region,
      ir_value offset_B)
{
   struct silk_builder *b = e->b;
   const unsigned size_B = intr->src[0].ssa->bit_size / 8, written = nir_intrinsic_write_mask(intr);
   ir_value mask =
      ir_and(b, silk_live_lanes(e), fits(b, region, offset_B, util_last_bit(written) * size_B));
   u_foreach_bit (c, written)
      silk_ir_scatter(b, silk_ir_address(b, region.base, ir_int(b, (int64_t)c * size_B)), offset_B,
                      silk_get_int(e, intr->src[0].ssa, c), mask);
}

static ir_value
apply_atomic(struct silk_emitter *e, const nir_intrinsic_instr *intr, unsigned data,
             ir_value address, ir_value lane)
{
   static const LLVMAtomicRMWBinOp operations[] = {
      [nir_atomic_op_iadd] = LLVMAtomicRMWBinOpAdd,  [nir_atomic_op_imin] = LLVMAtomicRMWBinOpMin,
      [nir_atomic_op_umin] = LLVMAtomicRMWBinOpUMin, [nir_atomic_op_imax] = LLVMAtomicRMWBinOpMax,
      [nir_atomic_op_umax] = LLVMAtomicRMWBinOpUMax, [nir_atomic_op_iand] = LLVMAtomicRMWBinOpAnd,
      [nir_atomic_op_ior] = LLVMAtomicRMWBinOpOr,    [nir_atomic_op_ixor] = LLVMAtomicRMWBinOpXor,
      [nir_atomic_op_xchg] = LLVMAtomicRMWBinOpXchg, [nir_atomic_op_fadd] = LLVMAtomicRMWBinOpFAdd,
      [nir_atomic_op_fmin] = LLVMAtomicRMWBinOpFMin, [nir_atomic_op_fmax] = LLVMAtomicRMWBinOpFMax,
   };
   struct silk_builder *b = e->b;
   const nir_atomic_op op = nir_intrinsic_atomic_op(intr);
   const LLVMAtomicOrdering order = LLVMAtomicOrderingSequentiallyConsistent;
   ir_value value = silk_ir_lane(b, silk_get_int(e, intr->src[data].ssa, 0), lane);
   if (op == nir_atomic_op_cmpxchg || op == nir_atomic_op_fcmpxchg) {
      ir_value fresh = silk_ir_lane(b, silk_get_int(e, intr->src[data + 1].ssa, 0), lane);
      return LLVMBuildExtractValue(
         b->ir, LLVMBuildAtomicCmpXchg(b->ir, address, value, fresh, order, order, false), 0, "");
   }
   assert(op < ARRAY_SIZE(operations));
   value = nir_atomic_op_type(op) == nir_type_float ? silk_ir_as_float(b, value) : value;
   return silk_ir_as_int(b,
                         LLVMBuildAtomicRMW(b->ir, operations[op], address, value, order, false));
}

void
silk_emit_atomic(struct silk_emitter *e, const nir_intrinsic_instr *intr, unsigned data,
                 ir_value base, ir_value offset_B, ir_value mask)
{
   struct silk_builder *b = e->b;
   mask = ir_and(b, mask, ir_eq_imm(b, ir_and_imm(b, offset_B, intr->def.bit_size / 8.0 - 1), 0));
   ir_value left = silk_ir_variable(b, silk_ir_ballot(b, ir_and(b, mask, silk_live_lanes(e))));
   ir_value results =
      silk_ir_variable(b, LLVMConstNull(
                             LLVMVectorType(LLVMIntTypeInContext(b->context, intr->def.bit_size),
                                            b->lanes)));

   LLVMBasicBlockRef top = silk_ir_enter(b, silk_ir_block(b)), end = silk_ir_block(b);
   ir_value lanes = silk_ir_get(b, left);
   silk_ir_jump_if(b, ir_eq_imm(b, lanes, 0), end);
   ir_value lane = silk_ir_intrinsic(b, "llvm.cttz", &b->i32, 1,
                                     (ir_value[]){lanes, LLVMConstAllOnes(b->i1)}, 2);
   ir_value old =
      apply_atomic(e, intr, data, silk_ir_address(b, base, silk_ir_lane(b, offset_B, lane)), lane);
   ir_value is_lane = ir_eq(b, silk_ir_sequence(b, 0, 1, b->lanes), lane);
   silk_ir_set(b, results, silk_ir_select(b, is_lane, old, silk_ir_get(b, results)));
   silk_ir_set(b, left, ir_and(b, lanes, ir_sub_imm(b, lanes, 1)));
   LLVMBuildBr(b->ir, top);
   LLVMPositionBuilderAtEnd(b->ir, end);
   silk_set_value(e, &intr->def, 0, silk_ir_get(b, results));
}

static void
atomic(struct silk_emitter *e, const nir_intrinsic_instr *intr, struct region region,
       unsigned offset_source)
{
   ir_value offset_B = offset_of(e, intr, offset_source);
   silk_emit_atomic(e, intr, offset_source + 1, region.base, offset_B,
                    fits(e->b, region, offset_B, intr->def.bit_size / 8));
}

/* An index that is out of range is moved to the end. The result is a scalar if all lanes agree. */
static ir_value
array_offset(struct silk_emitter *e, nir_src offset, unsigned words)
{
   struct silk_builder *b = e->b;
   ir_value word = ir_umin_imm(b, ir_shr_imm(b, silk_get_int(e, offset.ssa, 0), 2),
                               DIV_ROUND_UP(e->nir->scratch_size, 4) - words);
   ir_value offset_B = ir_mul_imm(b, word, 4 * b->lanes);
   return silk_ir_length(offset_B) ? ir_add(b, offset_B, silk_ir_sequence(b, 0, 4, b->lanes))
                                   : offset_B;
}

static void
load_array(struct silk_emitter *e, const nir_intrinsic_instr *intr)
{
   struct silk_builder *b = e->b;
   const unsigned count = words_read(&intr->def);
   ir_value offset_B = array_offset(e, intr->src[0], count), words[2 * NIR_MAX_VEC_COMPONENTS];
   for (unsigned w = 0; w < count; w++) {
      ir_value row = silk_ir_address(b, e->arrays, ir_int(b, 4L * w * b->lanes));
      if (silk_ir_length(offset_B))
         silk_ir_gather(b, row, offset_B, 1, &words[w]);
      else
         words[w] = silk_ir_load(b, b->ints, silk_ir_address(b, row, offset_B), 0);
   }
   set_from_words(e, &intr->def, words, count);
}

static void
store_array(struct silk_emitter *e, const nir_intrinsic_instr *intr)
{
   struct silk_builder *b = e->b;
   const unsigned each = DIV_ROUND_UP(intr->src[0].ssa->bit_size, 32),
                  written = nir_intrinsic_write_mask(intr);
   ir_value offset_B = array_offset(e, intr->src[1], util_last_bit(written) * each),
            mask = silk_get_mask(e, e->exec);
   for (unsigned w = 0; w < util_last_bit(written) * each; w++) {
      if (!(written >> w / each & 1))
         continue;
      ir_value row = silk_ir_address(b, e->arrays, ir_int(b, 4L * w * b->lanes)),
               value = silk_get_int(e, intr->src[0].ssa, w / each);
      value = silk_ir_resize(b, w % each ? ir_shr_imm(b, value, 32) : value, 32, false);
      if (silk_ir_length(offset_B)) {
         silk_ir_scatter(b, row, offset_B, value, mask);
      } else {
         row = silk_ir_address(b, row, offset_B);
         silk_ir_store(b, silk_ir_select(b, mask, value, silk_ir_load(b, b->ints, row, 0)), row, 0);
      }
   }
}

bool
silk_emit_memory(struct silk_emitter *e, const nir_intrinsic_instr *intr)
{
   switch (intr->intrinsic) {
   case nir_intrinsic_load_ubo:
   case nir_intrinsic_load_ssbo:
      load(e, &intr->def, find_buffer(e, intr), offset_of(e, intr, 1));
      return true;
   case nir_intrinsic_load_shared:
      load(e, &intr->def, shared_memory(e), offset_of(e, intr, 0));
      return true;
   case nir_intrinsic_load_constant:
      load(e, &intr->def, (struct region){e->constants, ir_int(e->b, e->nir->constant_data_size)},
           offset_of(e, intr, 0));
      return true;
   case nir_intrinsic_store_ssbo:
      store(e, intr, find_buffer(e, intr), offset_of(e, intr, 2));
      return true;
   case nir_intrinsic_store_shared:
      store(e, intr, shared_memory(e), offset_of(e, intr, 1));
      return true;
   case nir_intrinsic_ssbo_atomic:
   case nir_intrinsic_ssbo_atomic_swap:
      atomic(e, intr, find_buffer(e, intr), 1);
      return true;
   case nir_intrinsic_shared_atomic:
   case nir_intrinsic_shared_atomic_swap:
      atomic(e, intr, shared_memory(e), 0);
      return true;
   case nir_intrinsic_get_ssbo_size:
      silk_set_value(e, &intr->def, 0, find_buffer(e, intr).size_B);
      return true;
   case nir_intrinsic_load_scratch:
      load_array(e, intr);
      return true;
   case nir_intrinsic_store_scratch:
      store_array(e, intr);
      return true;
   default:
      return false;
   }
}
