/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A thin layer over LLVM's builder.
 *
 * A value is a scalar, which is the same in all lanes, or a vector. The two mix freely, and an
 * operation is on floats or on integers as its operands are. Nothing here gives a result that
 * depends on the CPU, except that the generic path has no fused multiply-add. */
#pragma once

#include <llvm-c/Core.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/isa.h"

#define SILK_IR_MAX_LENGTH 64 /* of a vector */

typedef LLVMValueRef ir_value;

struct silk_builder {
   LLVMContextRef context;
   LLVMModuleRef module;
   LLVMBuilderRef ir;
   ir_value function;
   unsigned lanes;
   enum silk_isa isa;
   LLVMTypeRef i1, i8, i16, i32, i64, f32, f64, pointer;
   LLVMTypeRef ints, floats; /* vectors */
};

/* A shader mostly waits for one result after another, which leaves the CPU's units idle. Hot code
 * therefore works on a pair of the CPU's vectors, whose instructions alternate. With AVX-512, that
 * is two subgroups. On AVX2, a shader that loops and has no look-ups takes as many lanes, in four
 * vectors. */
#define SILK_PAIR_LANES 32

static inline unsigned
silk_ir_subgroups(const struct silk_builder *b)
{
   return b->lanes == SILK_PAIR_LANES ? 2 : 1;
}

void silk_builder_init(struct silk_builder *b, unsigned lanes, enum silk_isa isa);
void silk_builder_finish(struct silk_builder *b);

/* A builder for the same function, whose vectors have another length. */
struct silk_builder silk_builder_with_lanes(const struct silk_builder *b, unsigned lanes);

/* Adds a function, and goes on at its start. */
ir_value silk_ir_function(struct silk_builder *b, const char *name, LLVMTypeRef type);

/* Types. */
unsigned silk_ir_length(ir_value value); /* 0 for a scalar */
unsigned silk_ir_bits(ir_value value);   /* of one element */
bool silk_ir_is_float(ir_value value);
LLVMTypeRef silk_ir_type_like(ir_value shape, LLVMTypeRef element);
ir_value silk_ir_as_int(struct silk_builder *b, ir_value value);
ir_value silk_ir_as_float(struct silk_builder *b, ir_value value);
ir_value silk_ir_resize(struct silk_builder *b, ir_value value, unsigned bits, bool is_signed);

/* Constants and vectors. */
ir_value silk_ir_constant(ir_value like, double value); /* a scalar, of the same element type */
ir_value silk_ir_splat(struct silk_builder *b, ir_value value, unsigned length);
ir_value silk_ir_indices(struct silk_builder *b, const unsigned *indices, unsigned count);
ir_value silk_ir_sequence(struct silk_builder *b, unsigned first, unsigned step, unsigned count);
ir_value silk_ir_lane(struct silk_builder *b, ir_value value, ir_value lane);
ir_value silk_ir_concat(struct silk_builder *b, const ir_value *parts, unsigned count);
ir_value silk_ir_half(struct silk_builder *b, ir_value value, unsigned index);

/* One subgroup's lanes of a pair. Any other value, or NULL, is given as it is. */
ir_value silk_ir_subgroup(struct silk_builder *b, ir_value value, unsigned index);

/* In each lane, the value of lane (its own & `keep`) ^ `flip`. */
ir_value silk_ir_swizzle(struct silk_builder *b, ir_value value, unsigned keep, unsigned flip);

/* Arithmetic. */
ir_value silk_ir_binary(struct silk_builder *b, LLVMOpcode on_ints, LLVMOpcode on_floats,
                        ir_value x, ir_value y);
ir_value silk_ir_compare(struct silk_builder *b, LLVMIntPredicate on_ints,
                         LLVMRealPredicate on_floats, ir_value x, ir_value y);
ir_value silk_ir_select(struct silk_builder *b, ir_value condition, ir_value yes, ir_value no);
ir_value silk_ir_fma(struct silk_builder *b, ir_value x, ir_value y, ir_value z);

/* A vector's words as twice as many 16-bit values, and the high halves of their products. */
ir_value silk_ir_as_halves(struct silk_builder *b, ir_value words);
ir_value silk_ir_scale_halves(struct silk_builder *b, ir_value x, ir_value y);

/* An intrinsic whose name is completed by `types`. */
ir_value silk_ir_intrinsic(struct silk_builder *b, const char *name, const LLVMTypeRef *types,
                           unsigned type_count, const ir_value *arguments, unsigned count);

/* One whose operands and result have one type. `y` may be NULL. */
ir_value silk_ir_op(struct silk_builder *b, const char *name, ir_value x, ir_value y);

/* To integers, of 32 bits unless told. What does not fit gives an unspecified one. */
ir_value silk_ir_truncate_to(struct silk_builder *b, ir_value value, unsigned bits);
ir_value silk_ir_truncate(struct silk_builder *b, ir_value value);
ir_value silk_ir_round(struct silk_builder *b, ir_value value);

/* Whether a value is a mask that is best kept in signs. Without mask registers, LLVM packs a mask
 * into narrow lanes for logic, and unpacks it again for each use. */
bool silk_ir_is_in_signs(const struct silk_builder *b, ir_value value);

/* Words whose sign bits are a mask. */
ir_value silk_ir_signs(struct silk_builder *b, ir_value mask);

/* A bit for each lane of a mask, as a 32-bit scalar. */
ir_value silk_ir_ballot(struct silk_builder *b, ir_value mask);
ir_value silk_ir_any(struct silk_builder *b, ir_value mask);

/* Memory. Offsets are signed 32-bit numbers of bytes; a vector of them gives a vector of addresses.
 */
ir_value silk_ir_address(struct silk_builder *b, ir_value base, ir_value offset_B);
ir_value silk_ir_load(struct silk_builder *b, LLVMTypeRef type, ir_value base, size_t offset_B);
void silk_ir_store(struct silk_builder *b, ir_value value, ir_value base, size_t offset_B);

/* For memory that does not change while the function runs, so that equal loads become one. */
ir_value silk_ir_load_fixed(struct silk_builder *b, LLVMTypeRef type, ir_value base,
                            size_t offset_B);

/* Control flow. Values cross it in variables, which LLVM turns into SSA form. */
ir_value silk_ir_allocate(struct silk_builder *b, LLVMTypeRef type);
ir_value silk_ir_variable(struct silk_builder *b, ir_value initial);
ir_value silk_ir_get(struct silk_builder *b, ir_value variable);
void silk_ir_set(struct silk_builder *b, ir_value variable, ir_value value);

LLVMBasicBlockRef silk_ir_block(struct silk_builder *b);

/* Falls through into a block, and goes on there. */
LLVMBasicBlockRef silk_ir_enter(struct silk_builder *b, LLVMBasicBlockRef block);

/* Goes to `target` if the condition holds, and otherwise on. */
void silk_ir_jump_if(struct silk_builder *b, ir_value condition, LLVMBasicBlockRef target);

/* These return where the branch ends, for the next of them or for silk_ir_enter(). */
LLVMBasicBlockRef silk_ir_if(struct silk_builder *b, ir_value condition);
LLVMBasicBlockRef silk_ir_if_rarely(struct silk_builder *b, ir_value condition);
LLVMBasicBlockRef silk_ir_else(struct silk_builder *b, LLVMBasicBlockRef end_of_if);

/* A loop over the vectors of a call. It runs at least once. */
struct silk_lane_loop {
   ir_value counter, first_lane;
   LLVMBasicBlockRef top;
};

struct silk_lane_loop silk_ir_begin_lanes(struct silk_builder *b);
void silk_ir_end_lanes(struct silk_builder *b, struct silk_lane_loop loop, ir_value lanes);

#define ir_member(b, type, base, parent, member) \
   silk_ir_load(b, (b)->type, base, offsetof(struct parent, member))
#define ir_fixed_member(b, type, base, parent, member) \
   silk_ir_load_fixed(b, (b)->type, base, offsetof(struct parent, member))

static inline ir_value
ir_int(struct silk_builder *b, int64_t value)
{
   return LLVMConstInt(b->i32, (uint32_t)value, false);
}

static inline ir_value
ir_float(struct silk_builder *b, double value)
{
   return LLVMConstReal(b->f32, value);
}

static inline ir_value
ir_vector(struct silk_builder *b, ir_value value)
{
   return silk_ir_splat(b, value, b->lanes);
}

/* Each of these has a second form, ending in _imm, whose last operand is a number. */
#define DEFINE_OPERATION(name, build, ...)                                         \
   static inline ir_value name(struct silk_builder *b, ir_value x, ir_value y)     \
   {                                                                               \
      return build(b, __VA_ARGS__, x, y);                                          \
   }                                                                               \
   static inline ir_value name##_imm(struct silk_builder *b, ir_value x, double y) \
   {                                                                               \
      return name(b, x, silk_ir_constant(x, y));                                   \
   }

/* NaN gives `y`. */
static inline ir_value
ir_extreme(struct silk_builder *b, LLVMIntPredicate on_ints, LLVMRealPredicate on_floats,
           ir_value x, ir_value y)
{
   return silk_ir_select(b, silk_ir_compare(b, on_ints, on_floats, x, y), x, y);
}

DEFINE_OPERATION(ir_add, silk_ir_binary, LLVMAdd, LLVMFAdd)
DEFINE_OPERATION(ir_sub, silk_ir_binary, LLVMSub, LLVMFSub)
DEFINE_OPERATION(ir_mul, silk_ir_binary, LLVMMul, LLVMFMul)
DEFINE_OPERATION(ir_div, silk_ir_binary, LLVMSDiv, LLVMFDiv)
DEFINE_OPERATION(ir_and, silk_ir_binary, LLVMAnd, LLVMAnd)
DEFINE_OPERATION(ir_or, silk_ir_binary, LLVMOr, LLVMOr)
DEFINE_OPERATION(ir_xor, silk_ir_binary, LLVMXor, LLVMXor)
DEFINE_OPERATION(ir_shl, silk_ir_binary, LLVMShl, LLVMShl)
DEFINE_OPERATION(ir_shr, silk_ir_binary, LLVMLShr, LLVMLShr)
DEFINE_OPERATION(ir_sar, silk_ir_binary, LLVMAShr, LLVMAShr)
DEFINE_OPERATION(ir_lt, silk_ir_compare, LLVMIntSLT, LLVMRealOLT)
DEFINE_OPERATION(ir_le, silk_ir_compare, LLVMIntSLE, LLVMRealOLE)
DEFINE_OPERATION(ir_gt, silk_ir_compare, LLVMIntSGT, LLVMRealOGT)
DEFINE_OPERATION(ir_ge, silk_ir_compare, LLVMIntSGE, LLVMRealOGE)
DEFINE_OPERATION(ir_eq, silk_ir_compare, LLVMIntEQ, LLVMRealOEQ)
DEFINE_OPERATION(ir_ne, silk_ir_compare, LLVMIntNE, LLVMRealUNE)
DEFINE_OPERATION(ir_below, silk_ir_compare, LLVMIntULT, LLVMRealOLT)
DEFINE_OPERATION(ir_min, ir_extreme, LLVMIntSLT, LLVMRealOLT)
DEFINE_OPERATION(ir_max, ir_extreme, LLVMIntSGT, LLVMRealOGT)
DEFINE_OPERATION(ir_umin, ir_extreme, LLVMIntULT, LLVMRealOLT)
#undef DEFINE_OPERATION

/* NaN gives `low`. */
static inline ir_value
ir_clamp(struct silk_builder *b, ir_value x, double low, ir_value high)
{
   return ir_min(b, ir_max_imm(b, x, low), high);
}

static inline ir_value
ir_saturate(struct silk_builder *b, ir_value x)
{
   return ir_clamp(b, x, 0, silk_ir_constant(x, 1));
}

static inline ir_value
ir_not(struct silk_builder *b, ir_value x)
{
   return ir_xor_imm(b, x, -1);
}

static inline ir_value
ir_to_float(struct silk_builder *b, ir_value x)
{
   return LLVMBuildSIToFP(b->ir, x, silk_ir_type_like(x, b->f32), "");
}

static inline ir_value
ir_floor(struct silk_builder *b, ir_value x)
{
   return silk_ir_op(b, "llvm.floor", x, NULL);
}

static inline ir_value
ir_abs(struct silk_builder *b, ir_value x)
{
   return silk_ir_op(b, "llvm.fabs", x, NULL);
}

static inline ir_value
ir_sqrt(struct silk_builder *b, ir_value x)
{
   return silk_ir_op(b, "llvm.sqrt", x, NULL);
}

/* Either may be NULL, for no lanes. */
static inline ir_value
ir_either(struct silk_builder *b, ir_value x, ir_value y)
{
   return x && y ? ir_or(b, x, y) : x ? x : y;
}
