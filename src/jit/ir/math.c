/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/ir/math.h"

#include <math.h>

#include "base/bits.h"

/* The coefficients in this file are minimax fits, from the constant term up. */
static ir_value
polynomial(struct silk_builder *b, ir_value x, const double *coefficients, unsigned count)
{
   ir_value sum = ir_float(b, coefficients[count - 1]);
   for (unsigned i = count - 1; i-- > 0;)
      sum = silk_ir_fma(b, sum, x, ir_float(b, coefficients[i]));
   return sum;
}

ir_value
silk_ir_exp2(struct silk_builder *b, ir_value x)
{
   static const double fit[] = {1,           0.693151313,   0.240164441,
                                0.055799948, 0.00901698164, 0.00186715303};
   x = ir_min(b, ir_float(b, 128), ir_max(b, ir_float(b, -127), x));
   ir_value whole = ir_floor(b, x);
   ir_value scale = ir_shl_imm(b, ir_add_imm(b, silk_ir_truncate(b, whole), 127), 23);
   return ir_mul(b, polynomial(b, ir_sub(b, x, whole), fit, SILK_COUNT(fit)),
                 silk_ir_as_float(b, scale));
}

/* Right for positive, finite values. Zero gives -127. */
static ir_value
finite_log2(struct silk_builder *b, ir_value x)
{
   static const double fit[] = {2.88539042, 0.961588146, 0.595788874};
   ir_value bits = silk_ir_as_int(b, x);
   ir_value exponent = ir_sar_imm(b, ir_sub_imm(b, bits, 0x3f3504f3), 23);
   ir_value near_one = silk_ir_as_float(b, ir_sub(b, bits, ir_shl_imm(b, exponent, 23)));
   ir_value s = ir_div(b, ir_sub_imm(b, near_one, 1), ir_add_imm(b, near_one, 1));
   return silk_ir_fma(b, s, polynomial(b, ir_mul(b, s, s), fit, SILK_COUNT(fit)),
                      ir_to_float(b, exponent));
}

/* Infinity and NaN give themselves, zero gives minus infinity, and negative values give NaN. */
ir_value
silk_ir_log2(struct silk_builder *b, ir_value x)
{
   ir_value result = silk_ir_select(b, ir_lt_imm(b, x, INFINITY), finite_log2(b, x), x);
   result = silk_ir_select(b, ir_le_imm(b, x, 0), ir_float(b, -INFINITY), result);
   return silk_ir_select(b, ir_lt_imm(b, x, 0), ir_float(b, NAN), result);
}

ir_value
silk_ir_pow(struct silk_builder *b, ir_value x, ir_value y)
{
   ir_value power = silk_ir_exp2(b, ir_mul(b, finite_log2(b, x), y));
   ir_value of_zero = silk_ir_select(b, ir_eq_imm(b, y, 0), ir_float(b, 1), ir_float(b, 0));
   return silk_ir_select(b, ir_gt_imm(b, x, 0), power,
                         silk_ir_select(b, ir_eq_imm(b, x, 0), of_zero, ir_float(b, NAN)));
}

/* The sine of x + `phase` * pi. Pi is in three parts, so that products with the first are exact. */
static ir_value
sine(struct silk_builder *b, ir_value x, double phase)
{
   static const double pi[] = {3.140625, 9.67502593994140625e-4, 1.509957990978376432e-7};
   static const double fit[] = {-0.166666595, 0.00833306621, -0.000198096001, 2.60577409e-06};
   ir_value turns = silk_ir_round(b, silk_ir_fma(b, x, ir_float(b, M_1_PI), ir_float(b, phase)));
   ir_value steps =
      phase != 0 ? ir_sub_imm(b, ir_to_float(b, turns), phase) : ir_to_float(b, turns);
   for (unsigned i = 0; i < SILK_COUNT(pi); i++)
      x = silk_ir_fma(b, steps, ir_float(b, -pi[i]), x);

   ir_value square = ir_mul(b, x, x);
   ir_value y =
      silk_ir_fma(b, ir_mul(b, x, square), polynomial(b, square, fit, SILK_COUNT(fit)), x);
   y = ir_min(b, ir_float(b, 1), ir_max(b, ir_float(b, -1), y));
   return silk_ir_as_float(b, ir_xor(b, silk_ir_as_int(b, y), ir_shl_imm(b, turns, 31)));
}

ir_value
silk_ir_sin(struct silk_builder *b, ir_value x)
{
   return sine(b, x, 0);
}

ir_value
silk_ir_cos(struct silk_builder *b, ir_value x)
{
   return sine(b, x, 0.5);
}

ir_value
silk_ir_rough_log2(struct silk_builder *b, ir_value x)
{
   ir_value linear =
      silk_ir_fma(b, ir_to_float(b, silk_ir_as_int(b, x)), ir_float(b, 0x1p-23), ir_float(b, -127));
   ir_value fraction = ir_sub(b, linear, ir_floor(b, linear));
   return silk_ir_fma(b, fraction,
                      silk_ir_fma(b, fraction, ir_float(b, -0.346555), ir_float(b, 0.346555)),
                      linear);
}

ir_value
silk_ir_srgb_to_linear(struct silk_builder *b, ir_value byte)
{
   static const double fit[] = {0.000938391258, 0.0321268132, 0.524606255,
                                0.650336947,    -0.285231935, 0.0772236176};
   ir_value x = ir_mul_imm(b, byte, 1.0 / 255);
   return silk_ir_select(b, ir_lt_imm(b, x, 0.04045), ir_mul_imm(b, x, 1 / 12.92),
                         ir_min_imm(b, polynomial(b, x, fit, SILK_COUNT(fit)), 1));
}

ir_value
silk_ir_linear_to_srgb(struct silk_builder *b, ir_value linear)
{
   static const double fit[] = {-0.0646109609, 0.196132222, 1.1226893, -0.335507889, 0.0813316395};
   linear = ir_saturate(b, linear);
   return silk_ir_select(b, ir_lt_imm(b, linear, 0.0031308), ir_mul_imm(b, linear, 12.92),
                         polynomial(b, ir_sqrt(b, ir_sqrt(b, linear)), fit, SILK_COUNT(fit)));
}

ir_value
silk_ir_half_to_float(struct silk_builder *b, ir_value half)
{
   if (b->isa != SILK_ISA_GENERIC)
      return LLVMBuildFPExt(b->ir, silk_ir_as_float(b, silk_ir_resize(b, half, 16, false)),
                            silk_ir_type_like(half, b->f32), "");

   ir_value rest = ir_and_imm(b, half, 0x7fff), moved = ir_shl_imm(b, rest, 13);
   ir_value normal = ir_add(b, moved,
                            silk_ir_select(b, ir_ge_imm(b, rest, 0x7c00), ir_int(b, 224 << 23),
                                           ir_int(b, 112 << 23)));
   ir_value small = silk_ir_as_int(b, ir_mul_imm(b, ir_to_float(b, rest), 0x1p-24));
   return silk_ir_as_float(b, ir_or(b, silk_ir_select(b, ir_lt_imm(b, rest, 0x400), small, normal),
                                    ir_shl_imm(b, ir_shr_imm(b, half, 15), 31)));
}

/* For the bits of a magnitude. What is too large gives `overflow`. */
static ir_value
narrow(struct silk_builder *b, ir_value bits, unsigned mantissa_bits, unsigned overflow)
{
   const unsigned dropped = 23 - mantissa_bits, infinity = 31 << mantissa_bits;
   ir_value odd = ir_and_imm(b, ir_shr_imm(b, bits, dropped), 1);
   ir_value normal =
      ir_shr_imm(b, ir_add(b, ir_add_imm(b, bits, (1 << (dropped - 1)) - 1 - (112 << 23)), odd),
                 dropped);
   ir_value small =
      silk_ir_round(b, ir_mul_imm(b, silk_ir_as_float(b, bits), ldexp(1, 14 + (int)mantissa_bits)));
   ir_value finite =
      silk_ir_select(b, ir_lt_imm(b, bits, 113 << 23), small, ir_min_imm(b, normal, overflow));
   ir_value special =
      silk_ir_select(b, ir_gt_imm(b, bits, 0x7f800000),
                     ir_int(b, infinity | 1u << (mantissa_bits - 1)), ir_int(b, infinity));
   return silk_ir_select(b, ir_lt_imm(b, bits, 0x7f800000), finite, special);
}

ir_value
silk_ir_float_to_half(struct silk_builder *b, ir_value value)
{
   if (b->isa != SILK_ISA_GENERIC) {
      value = LLVMBuildFPTrunc(b->ir, value,
                               silk_ir_type_like(value, LLVMHalfTypeInContext(b->context)), "");
      return silk_ir_resize(b, silk_ir_as_int(b, value), 32, false);
   }
   ir_value bits = silk_ir_as_int(b, value);
   return ir_or(b, narrow(b, ir_and_imm(b, bits, INT32_MAX), 10, 0x7c00),
                ir_shl_imm(b, ir_shr_imm(b, bits, 31), 15));
}

ir_value
silk_ir_float_to_small(struct silk_builder *b, ir_value value, unsigned mantissa_bits)
{
   ir_value bits = ir_and_imm(b, silk_ir_as_int(b, ir_max(b, ir_float(b, 0), value)), INT32_MAX);
   return narrow(b, bits, mantissa_bits, (31 << mantissa_bits) - 1);
}
