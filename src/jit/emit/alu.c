/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/emit/alu.h"

#include "jit/ir/math.h"

static ir_value
shift(struct silk_builder *b, LLVMOpcode opcode, ir_value x, ir_value count)
{
   count = silk_ir_resize(b, ir_and_imm(b, count, silk_ir_bits(x) - 1), silk_ir_bits(x), false);
   return silk_ir_binary(b, opcode, opcode, x, count);
}

/* No CPU divides vectors of integers, but doubles hold any quotient of words exactly enough. */
static ir_value
quotient(struct silk_builder *b, ir_value x, ir_value y, bool is_signed)
{
   const LLVMOpcode opcode = is_signed ? LLVMSDiv : LLVMUDiv,
                    widen = is_signed ? LLVMSIToFP : LLVMUIToFP;
   ir_value is_zero = ir_eq_imm(b, y, 0),
            negates = is_signed ? ir_eq_imm(b, y, -1) : LLVMConstNull(b->i1);
   y = silk_ir_select(b, ir_or(b, is_zero, negates), silk_ir_constant(y, 1), y);

   ir_value result;
   if (silk_ir_bits(x) == 32 && !LLVMIsConstant(y) && (silk_ir_length(x) || silk_ir_length(y))) {
      ir_value exact = ir_div(b, LLVMBuildCast(b->ir, widen, x, silk_ir_type_like(x, b->f64), ""),
                              LLVMBuildCast(b->ir, widen, y, silk_ir_type_like(y, b->f64), ""));
      result = LLVMBuildCast(b->ir, is_signed ? LLVMFPToSI : LLVMFPToUI, exact, b->ints, "");
   } else {
      result = silk_ir_binary(b, opcode, opcode, x, y);
   }
   result = silk_ir_select(b, negates, LLVMBuildNeg(b->ir, result, ""), result);
   return silk_ir_select(b, is_zero, silk_ir_constant(x, is_signed ? 0 : -1), result);
}

static ir_value
remainder_of(struct silk_builder *b, ir_value x, ir_value y, bool is_signed)
{
   return silk_ir_select(b, ir_eq_imm(b, y, 0), silk_ir_constant(x, -1),
                         ir_sub(b, x, ir_mul(b, quotient(b, x, y, is_signed), y)));
}

/* The result has the divisor's sign. */
static ir_value
modulus(struct silk_builder *b, ir_value x, ir_value y)
{
   ir_value rest = remainder_of(b, x, y, true);
   return silk_ir_select(b, ir_and(b, ir_ne_imm(b, rest, 0), ir_lt_imm(b, ir_xor(b, rest, y), 0)),
                         ir_add(b, rest, y), rest);
}

static ir_value
high_product(struct silk_builder *b, ir_value x, ir_value y, bool is_signed)
{
   const unsigned bits = silk_ir_bits(x);
   ir_value product = ir_mul(b, silk_ir_resize(b, x, 2 * bits, is_signed),
                             silk_ir_resize(b, y, 2 * bits, is_signed));
   return silk_ir_resize(b, ir_shr_imm(b, product, bits), bits, false);
}

/* -1 if no bit is set. */
static ir_value
find_bit(struct silk_builder *b, ir_value x, bool highest)
{
   ir_value zeros =
      silk_ir_intrinsic(b, highest ? "llvm.ctlz" : "llvm.cttz", (LLVMTypeRef[]){LLVMTypeOf(x)}, 1,
                        (ir_value[]){x, LLVMConstNull(b->i1)}, 2);
   zeros = silk_ir_resize(b, zeros, 32, false);
   return highest ? ir_sub(b, ir_int(b, silk_ir_bits(x) - 1), zeros)
                  : silk_ir_select(b, ir_eq_imm(b, x, 0), ir_int(b, -1), zeros);
}

static ir_value
sign_of(struct silk_builder *b, ir_value x)
{
   ir_value negative =
      silk_ir_select(b, ir_lt_imm(b, x, 0), silk_ir_constant(x, -1), silk_ir_constant(x, 0));
   return silk_ir_select(b, ir_gt_imm(b, x, 0), silk_ir_constant(x, 1), negative);
}

static ir_value
convert(struct silk_builder *b, const nir_alu_instr *alu, ir_value x)
{
   const nir_alu_type from = nir_alu_type_get_base_type(nir_op_infos[alu->op].input_types[0]),
                      to = nir_alu_type_get_base_type(nir_op_infos[alu->op].output_type);
   const unsigned bits = alu->def.bit_size;
   if (to == nir_type_bool)
      return silk_ir_resize(b, ir_ne_imm(b, x, 0), bits, true);
   if (from == nir_type_bool && to == nir_type_float)
      return silk_ir_select(b, x, LLVMConstReal(bits == 64 ? b->f64 : b->f32, 1),
                            LLVMConstNull(bits == 64 ? b->f64 : b->f32));
   if (from != nir_type_float && to != nir_type_float)
      return silk_ir_resize(b, x, bits, from == nir_type_int);

   if (to == nir_type_float && bits == 16)
      return silk_ir_resize(b, silk_ir_float_to_half(b, x), 16, false);
   if (from == nir_type_float && silk_ir_bits(x) == 16)
      x = silk_ir_half_to_float(b, silk_ir_resize(b, silk_ir_as_int(b, x), 32, false));
   if (to == nir_type_float) {
      LLVMTypeRef type = silk_ir_type_like(x, bits == 64 ? b->f64 : b->f32);
      return from == nir_type_float
                ? LLVMBuildFPCast(b->ir, x, type, "")
                : LLVMBuildCast(b->ir, from == nir_type_int ? LLVMSIToFP : LLVMUIToFP, x, type, "");
   }
   if (to == nir_type_int)
      return silk_ir_truncate_to(b, x, bits);

   /* CPUs disagree about unsigned conversions that are out of range. Here negative values wrap. */
   const double half = ldexp(1, (int)bits - 1);
   ir_value is_high = ir_ge_imm(b, x, half);
   ir_value low =
      silk_ir_truncate_to(b, silk_ir_select(b, is_high, ir_sub_imm(b, x, half), x), bits);
   return silk_ir_select(b, is_high, ir_or_imm(b, low, -half), low);
}

static ir_value
join(struct silk_builder *b, ir_value low, ir_value high)
{
   const unsigned bits = silk_ir_bits(low);
   return ir_or(b, silk_ir_resize(b, low, 2 * bits, false),
                ir_shl_imm(b, silk_ir_resize(b, high, 2 * bits, false), bits));
}

/* NaN gives the other operand. */
static ir_value
extreme(struct silk_builder *b, ir_value x, ir_value y, bool greatest)
{
   if (LLVMIsConstant(x) && !LLVMIsConstant(y))
      return extreme(b, y, x, greatest);
   ir_value result = greatest ? ir_max(b, x, y) : ir_min(b, x, y);
   return silk_ir_select(b, ir_eq(b, y, y), result, x);
}

static ir_value
float_op(struct silk_builder *b, nir_op op, ir_value x, ir_value y, ir_value z)
{
   switch (op) {
   case nir_op_fadd:
      return ir_add(b, x, y);
   case nir_op_fsub:
      return ir_sub(b, x, y);
   case nir_op_fmul:
      return ir_mul(b, x, y);
   case nir_op_fdiv:
      return ir_div(b, x, y);
   case nir_op_ffma:
      return silk_ir_fma(b, x, y, z);
   case nir_op_fneg:
      return LLVMBuildFNeg(b->ir, x, "");
   case nir_op_fabs:
      return ir_abs(b, x);
   case nir_op_fsat:
      return ir_saturate(b, x);
   case nir_op_fsign:
      return sign_of(b, x);
   case nir_op_fmin:
      return extreme(b, x, y, false);
   case nir_op_fmax:
      return extreme(b, x, y, true);
   case nir_op_frcp:
      return ir_div(b, silk_ir_constant(x, 1), x);
   case nir_op_fsqrt:
      return ir_sqrt(b, x);
   case nir_op_frsq:
      return ir_div(b, silk_ir_constant(x, 1), ir_sqrt(b, x));
   case nir_op_ffloor:
      return ir_floor(b, x);
   case nir_op_fceil:
      return silk_ir_op(b, "llvm.ceil", x, NULL);
   case nir_op_ftrunc:
      return silk_ir_op(b, "llvm.trunc", x, NULL);
   case nir_op_fround_even:
      return silk_ir_op(b, "llvm.nearbyint", x, NULL);
   case nir_op_ffract:
      return ir_sub(b, x, ir_floor(b, x));
   case nir_op_fexp2:
      return silk_ir_exp2(b, x);
   case nir_op_flog2:
      return silk_ir_log2(b, x);
   case nir_op_fpow:
      return silk_ir_pow(b, x, y);
   case nir_op_fsin:
      return silk_ir_sin(b, x);
   case nir_op_fcos:
      return silk_ir_cos(b, x);
   case nir_op_flt:
      return ir_lt(b, x, y);
   case nir_op_fge:
      return ir_ge(b, x, y);
   case nir_op_feq:
      return ir_eq(b, x, y);
   case nir_op_fneu:
      return ir_ne(b, x, y);
   case nir_op_fisfinite:
      return ir_lt_imm(b, ir_abs(b, x), INFINITY);
   case nir_op_pack_half_2x16_split:
      return ir_or(b, silk_ir_float_to_half(b, x), ir_shl_imm(b, silk_ir_float_to_half(b, y), 16));
   default:
      return NULL;
   }
}

static ir_value
integer_op(struct silk_builder *b, nir_op op, ir_value x, ir_value y)
{
   switch (op) {
   case nir_op_iadd:
      return ir_add(b, x, y);
   case nir_op_isub:
      return ir_sub(b, x, y);
   case nir_op_imul:
      return ir_mul(b, x, y);
   case nir_op_ineg:
      return LLVMBuildNeg(b->ir, x, "");
   case nir_op_iabs:
      return ir_max(b, x, LLVMBuildNeg(b->ir, x, ""));
   case nir_op_isign:
      return sign_of(b, x);
   case nir_op_imin:
      return ir_min(b, x, y);
   case nir_op_imax:
      return ir_max(b, x, y);
   case nir_op_umin:
      return ir_umin(b, x, y);
   case nir_op_umax:
      return silk_ir_op(b, "llvm.umax", x, y);
   case nir_op_idiv:
   case nir_op_udiv:
      return quotient(b, x, y, op == nir_op_idiv);
   case nir_op_irem:
   case nir_op_umod:
      return remainder_of(b, x, y, op == nir_op_irem);
   case nir_op_imod:
      return modulus(b, x, y);
   case nir_op_imul_high:
   case nir_op_umul_high:
      return high_product(b, x, y, op == nir_op_imul_high);
   case nir_op_inot:
      return ir_not(b, x);
   case nir_op_iand:
      return ir_and(b, x, y);
   case nir_op_ior:
      return ir_or(b, x, y);
   case nir_op_ixor:
      return ir_xor(b, x, y);
   case nir_op_ishl:
      return shift(b, LLVMShl, x, y);
   case nir_op_ishr:
      return shift(b, LLVMAShr, x, y);
   case nir_op_ushr:
      return shift(b, LLVMLShr, x, y);
   case nir_op_ilt:
      return ir_lt(b, x, y);
   case nir_op_ige:
      return ir_ge(b, x, y);
   case nir_op_ult:
      return ir_below(b, x, y);
   case nir_op_uge:
      return ir_not(b, ir_below(b, x, y));
   case nir_op_ieq:
      return ir_eq(b, x, y);
   case nir_op_ine:
      return ir_ne(b, x, y);
   case nir_op_bit_count:
      return silk_ir_resize(b, silk_ir_op(b, "llvm.ctpop", x, NULL), 32, false);
   case nir_op_bitfield_reverse:
      return silk_ir_op(b, "llvm.bitreverse", x, NULL);
   case nir_op_find_lsb:
   case nir_op_ufind_msb:
      return find_bit(b, x, op == nir_op_ufind_msb);
   case nir_op_pack_64_2x32_split:
   case nir_op_pack_32_2x16_split:
      return join(b, x, y);
   case nir_op_unpack_64_2x32_split_x:
   case nir_op_unpack_32_2x16_split_x:
      return silk_ir_resize(b, x, silk_ir_bits(x) / 2, false);
   case nir_op_unpack_64_2x32_split_y:
   case nir_op_unpack_32_2x16_split_y:
      return silk_ir_resize(b, ir_shr_imm(b, x, silk_ir_bits(x) / 2.0), silk_ir_bits(x) / 2, false);
   case nir_op_unpack_half_2x16_split_x:
      return silk_ir_half_to_float(b, ir_and_imm(b, x, 0xffff));
   case nir_op_unpack_half_2x16_split_y:
      return silk_ir_half_to_float(b, ir_shr_imm(b, x, 16));
   default:
      return NULL;
   }
}

void
silk_emit_alu(struct silk_emitter *e, const nir_alu_instr *alu)
{
   const nir_op_info *op = &nir_op_infos[alu->op];
   if (nir_op_is_vec_or_mov(alu->op)) {
      for (unsigned c = 0; c < alu->def.num_components; c++) {
         const nir_alu_src *source = &alu->src[alu->op == nir_op_mov ? 0 : c];
         silk_set_value(e, &alu->def, c,
                        silk_get_int(e, source->src.ssa,
                                     source->swizzle[alu->op == nir_op_mov ? c : 0]));
      }
      return;
   }

   /* A selection has no type, and is commonly of floats. */
   const bool selects_floats =
      alu->op == nir_op_bcsel && alu->def.bit_size == 32 && alu->def.divergent;
   ir_value x[NIR_ALU_MAX_INPUTS] = {0}, result;
   for (unsigned i = 0; i < op->num_inputs; i++) {
      const bool is_float =
         nir_alu_type_get_base_type(op->input_types[i]) == nir_type_float || (selects_floats && i);
      x[i] =
         (is_float ? silk_get_float : silk_get_int)(e, alu->src[i].src.ssa, alu->src[i].swizzle[0]);
   }
   if (alu->op == nir_op_bcsel)
      result = silk_ir_select(e->b, x[0], x[1], x[2]);
   else if (op->is_conversion)
      result = convert(e->b, alu, x[0]);
   else
      result = silk_ir_is_float(x[0]) ? float_op(e->b, alu->op, x[0], x[1], x[2])
                                      : integer_op(e->b, alu->op, x[0], x[1]);
   if (result)
      silk_set_value(e, &alu->def, 0, result);
   else
      silk_emit_unknown(e, &alu->def, op->name);
}
