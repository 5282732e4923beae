/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/ir/builder.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "util/detect_arch.h"

void
silk_builder_init(struct silk_builder *b, unsigned lanes, enum silk_isa isa)
{
   LLVMContextRef context = LLVMContextCreate();
   LLVMContextSetDiscardValueNames(context, true);
   *b = (struct silk_builder){
      .context = context,
      .module = LLVMModuleCreateWithNameInContext("silk", context),
      .ir = LLVMCreateBuilderInContext(context),
      .isa = isa,
      .i1 = LLVMInt1TypeInContext(context),
      .i8 = LLVMInt8TypeInContext(context),
      .i16 = LLVMInt16TypeInContext(context),
      .i32 = LLVMInt32TypeInContext(context),
      .i64 = LLVMInt64TypeInContext(context),
      .f32 = LLVMFloatTypeInContext(context),
      .f64 = LLVMDoubleTypeInContext(context),
      .pointer = LLVMPointerTypeInContext(context, 0),
   };
   *b = silk_builder_with_lanes(b, lanes);
}

struct silk_builder
silk_builder_with_lanes(const struct silk_builder *b, unsigned lanes)
{
   struct silk_builder other = *b;
   other.lanes = lanes;
   other.ints = LLVMVectorType(b->i32, lanes);
   other.floats = LLVMVectorType(b->f32, lanes);
   return other;
}

void
silk_builder_finish(struct silk_builder *b)
{
   LLVMDisposeBuilder(b->ir);
   LLVMDisposeModule(b->module);
   LLVMContextDispose(b->context);
}

ir_value
silk_ir_function(struct silk_builder *b, const char *name, LLVMTypeRef type)
{
   b->function = LLVMAddFunction(b->module, name, type);
   LLVMAddAttributeAtIndex(b->function, LLVMAttributeFunctionIndex,
                           LLVMCreateEnumAttribute(b->context,
                                                   LLVMGetEnumAttributeKindForName("nounwind", 8),
                                                   0));
   LLVMAddTargetDependentFunctionAttr(b->function, "prefer-vector-width", "512");
   LLVMPositionBuilderAtEnd(b->ir, silk_ir_block(b));
   return b->function;
}

unsigned
silk_ir_length(ir_value value)
{
   LLVMTypeRef type = LLVMTypeOf(value);
   return LLVMGetTypeKind(type) == LLVMVectorTypeKind ? LLVMGetVectorSize(type) : 0;
}

static LLVMTypeRef
element_of(ir_value value)
{
   return silk_ir_length(value) ? LLVMGetElementType(LLVMTypeOf(value)) : LLVMTypeOf(value);
}

bool
silk_ir_is_float(ir_value value)
{
   const LLVMTypeKind kind = LLVMGetTypeKind(element_of(value));
   return kind == LLVMHalfTypeKind || kind == LLVMFloatTypeKind || kind == LLVMDoubleTypeKind;
}

unsigned
silk_ir_bits(ir_value value)
{
   const LLVMTypeKind kind = LLVMGetTypeKind(element_of(value));
   return kind == LLVMIntegerTypeKind ? LLVMGetIntTypeWidth(element_of(value))
          : kind == LLVMHalfTypeKind  ? 16
          : kind == LLVMFloatTypeKind ? 32
                                      : 64;
}

LLVMTypeRef
silk_ir_type_like(ir_value shape, LLVMTypeRef element)
{
   return silk_ir_length(shape) ? LLVMVectorType(element, silk_ir_length(shape)) : element;
}

static ir_value
reinterpret(struct silk_builder *b, ir_value value, LLVMTypeRef element)
{
   LLVMTypeRef type = silk_ir_type_like(value, element);
   if (LLVMIsABitCastInst(value) && LLVMTypeOf(LLVMGetOperand(value, 0)) == type)
      return LLVMGetOperand(value, 0);
   return LLVMBuildBitCast(b->ir, value, type, "");
}

ir_value
silk_ir_as_int(struct silk_builder *b, ir_value value)
{
   return reinterpret(b, value, LLVMIntTypeInContext(b->context, silk_ir_bits(value)));
}

ir_value
silk_ir_as_float(struct silk_builder *b, ir_value value)
{
   const unsigned bits = silk_ir_bits(value);
   return reinterpret(b, value,
                      bits == 64   ? b->f64
                      : bits == 32 ? b->f32
                                   : LLVMHalfTypeInContext(b->context));
}

ir_value
silk_ir_resize(struct silk_builder *b, ir_value value, unsigned bits, bool is_signed)
{
   return LLVMBuildIntCast2(b->ir, value,
                            silk_ir_type_like(value, LLVMIntTypeInContext(b->context, bits)),
                            is_signed, "");
}

ir_value
silk_ir_constant(ir_value like, double value)
{
   return silk_ir_is_float(like) ? LLVMConstReal(element_of(like), value)
                                 : LLVMConstInt(element_of(like), (int64_t)value, true);
}

ir_value
silk_ir_splat(struct silk_builder *b, ir_value value, unsigned length)
{
   if (!length || silk_ir_length(value))
      return value;
   LLVMTypeRef type = LLVMVectorType(LLVMTypeOf(value), length);
   ir_value first = LLVMBuildInsertElement(b->ir, LLVMGetPoison(type), value, ir_int(b, 0), "");
   return LLVMBuildShuffleVector(b->ir, first, LLVMGetPoison(type),
                                 LLVMConstNull(LLVMVectorType(b->i32, length)), "");
}

ir_value
silk_ir_indices(struct silk_builder *b, const unsigned *indices, unsigned count)
{
   ir_value elements[SILK_IR_MAX_LENGTH];
   assert(count <= SILK_IR_MAX_LENGTH);
   for (unsigned i = 0; i < count; i++)
      elements[i] = ir_int(b, indices[i]);
   return LLVMConstVector(elements, count);
}

ir_value
silk_ir_sequence(struct silk_builder *b, unsigned first, unsigned step, unsigned count)
{
   unsigned indices[SILK_IR_MAX_LENGTH];
   for (unsigned i = 0; i < count; i++)
      indices[i] = first + i * step;
   return silk_ir_indices(b, indices, count);
}

ir_value
silk_ir_lane(struct silk_builder *b, ir_value value, ir_value lane)
{
   return silk_ir_length(value) ? LLVMBuildExtractElement(b->ir, value, lane, "") : value;
}

ir_value
silk_ir_concat(struct silk_builder *b, const ir_value *parts, unsigned count)
{
   if (count == 1)
      return parts[0];
   ir_value low = silk_ir_concat(b, parts, count / 2),
            high = silk_ir_concat(b, parts + count / 2, count / 2);
   return LLVMBuildShuffleVector(b->ir, low, high,
                                 silk_ir_sequence(b, 0, 1, 2 * silk_ir_length(low)), "");
}

ir_value
silk_ir_half(struct silk_builder *b, ir_value value, unsigned index)
{
   const unsigned length = silk_ir_length(value) / 2;
   return LLVMBuildShuffleVector(b->ir, value, value,
                                 silk_ir_sequence(b, index * length, 1, length), "");
}

ir_value
silk_ir_subgroup(struct silk_builder *b, ir_value value, unsigned index)
{
   return value && silk_ir_length(value) == SILK_PAIR_LANES ? silk_ir_half(b, value, index) : value;
}

ir_value
silk_ir_swizzle(struct silk_builder *b, ir_value value, unsigned keep, unsigned flip)
{
   const unsigned length = silk_ir_length(value);
   unsigned indices[SILK_IR_MAX_LENGTH];
   for (unsigned i = 0; i < length; i++)
      indices[i] = (i & keep) ^ flip;
   return length
             ? LLVMBuildShuffleVector(b->ir, value, value, silk_ir_indices(b, indices, length), "")
             : value;
}

static void
match(struct silk_builder *b, ir_value *x, ir_value *y)
{
   *x = silk_ir_splat(b, *x, silk_ir_length(*y));
   *y = silk_ir_splat(b, *y, silk_ir_length(*x));
}

/* The words whose sign bits a mask was made from; NULL if it was made in another way. */
static ir_value
signs_behind(ir_value mask)
{
   return LLVMIsAICmpInst(mask) && LLVMGetICmpPredicate(mask) == LLVMIntSLT &&
                LLVMIsNull(LLVMGetOperand(mask, 1)) && silk_ir_bits(LLVMGetOperand(mask, 0)) == 32
             ? LLVMGetOperand(mask, 0)
             : NULL;
}

ir_value
silk_ir_signs(struct silk_builder *b, ir_value mask)
{
   return signs_behind(mask) ? signs_behind(mask) : silk_ir_resize(b, mask, 32, true);
}

bool
silk_ir_is_in_signs(const struct silk_builder *b, ir_value value)
{
   return b->isa != SILK_ISA_AVX512 && silk_ir_length(value) && silk_ir_bits(value) == 1;
}

ir_value
silk_ir_binary(struct silk_builder *b, LLVMOpcode on_ints, LLVMOpcode on_floats, ir_value x,
               ir_value y)
{
   match(b, &x, &y);
   assert(LLVMTypeOf(x) == LLVMTypeOf(y));
   if (silk_ir_is_in_signs(b, x) && (on_ints == LLVMAnd || on_ints == LLVMOr || on_ints == LLVMXor))
      return ir_lt_imm(b,
                       LLVMBuildBinOp(b->ir, on_ints, silk_ir_signs(b, x), silk_ir_signs(b, y), ""),
                       0);
   return LLVMBuildBinOp(b->ir, silk_ir_is_float(x) ? on_floats : on_ints, x, y, "");
}

ir_value
silk_ir_compare(struct silk_builder *b, LLVMIntPredicate on_ints, LLVMRealPredicate on_floats,
                ir_value x, ir_value y)
{
   match(b, &x, &y);
   assert(LLVMTypeOf(x) == LLVMTypeOf(y));
   return silk_ir_is_float(x) ? LLVMBuildFCmp(b->ir, on_floats, x, y, "")
                              : LLVMBuildICmp(b->ir, on_ints, x, y, "");
}

ir_value
silk_ir_select(struct silk_builder *b, ir_value condition, ir_value yes, ir_value no)
{
   yes = silk_ir_splat(b, yes, silk_ir_length(condition));
   match(b, &yes, &no);
   assert(LLVMTypeOf(yes) == LLVMTypeOf(no));
   return LLVMBuildSelect(b->ir, condition, yes, no, "");
}

ir_value
silk_ir_intrinsic(struct silk_builder *b, const char *name, const LLVMTypeRef *types,
                  unsigned type_count, const ir_value *arguments, unsigned count)
{
   const unsigned id = LLVMLookupIntrinsicID(name, strlen(name));
   assert(id);
   ir_value function = LLVMGetIntrinsicDeclaration(b->module, id, (LLVMTypeRef *)types, type_count);
   return LLVMBuildCall2(b->ir, LLVMGlobalGetValueType(function), function, (ir_value *)arguments,
                         count, "");
}

ir_value
silk_ir_op(struct silk_builder *b, const char *name, ir_value x, ir_value y)
{
   if (y)
      match(b, &x, &y);
   return silk_ir_intrinsic(b, name, (LLVMTypeRef[]){LLVMTypeOf(x)}, 1, (ir_value[]){x, y},
                            y ? 2 : 1);
}

ir_value
silk_ir_fma(struct silk_builder *b, ir_value x, ir_value y, ir_value z)
{
   if (b->isa == SILK_ISA_GENERIC)
      return ir_add(b, ir_mul(b, x, y), z);
   match(b, &x, &y);
   match(b, &x, &z);
   match(b, &x, &y);
   return silk_ir_intrinsic(b, "llvm.fma", (LLVMTypeRef[]){LLVMTypeOf(x)}, 1, (ir_value[]){x, y, z},
                            3);
}

ir_value
silk_ir_as_halves(struct silk_builder *b, ir_value words)
{
   return LLVMBuildBitCast(b->ir, ir_vector(b, words), LLVMVectorType(b->i16, 2 * b->lanes), "");
}

ir_value
silk_ir_scale_halves(struct silk_builder *b, ir_value x, ir_value y)
{
   ir_value product = ir_mul(b, silk_ir_resize(b, x, 32, false), silk_ir_resize(b, y, 32, false));
   return silk_ir_resize(b, ir_shr_imm(b, product, 16), 16, false);
}

/* NaN and what does not fit give the least integer on x86, so they are made to elsewhere. */
ir_value
silk_ir_truncate_to(struct silk_builder *b, ir_value value, unsigned bits)
{
   LLVMTypeRef type = silk_ir_type_like(value, LLVMIntTypeInContext(b->context, bits));
   ir_value whole = LLVMBuildFPToSI(b->ir, value, type, "");
   if (DETECT_ARCH_X86_64)
      return LLVMBuildFreeze(b->ir, whole, "");
   const double limit = ldexp(1, (int)bits - 1);
   return silk_ir_select(b, ir_lt_imm(b, ir_abs(b, value), limit), whole,
                         LLVMConstInt(element_of(whole), 1ull << (bits - 1), false));
}

ir_value
silk_ir_truncate(struct silk_builder *b, ir_value value)
{
   return silk_ir_truncate_to(b, value, 32);
}

ir_value
silk_ir_round(struct silk_builder *b, ir_value value)
{
   if (!DETECT_ARCH_X86_64)
      return silk_ir_truncate(b, silk_ir_op(b, "llvm.roundeven", value, NULL));
   return silk_ir_intrinsic(b, "llvm.lrint",
                            (LLVMTypeRef[]){silk_ir_type_like(value, b->i32), LLVMTypeOf(value)}, 2,
                            &value, 1);
}

ir_value
silk_ir_ballot(struct silk_builder *b, ir_value mask)
{
   return silk_ir_resize(b,
                         LLVMBuildBitCast(b->ir, ir_vector(b, mask),
                                          LLVMIntTypeInContext(b->context, b->lanes), ""),
                         32, false);
}

ir_value
silk_ir_any(struct silk_builder *b, ir_value mask)
{
   if (silk_ir_is_in_signs(b, mask) && silk_ir_length(mask) > 8 && signs_behind(mask)) {
      ir_value signs = signs_behind(mask);
      mask = ir_lt_imm(b, ir_or(b, silk_ir_half(b, signs, 0), silk_ir_half(b, signs, 1)), 0);
   }
   const unsigned length = silk_ir_length(mask);
   return length ? ir_ne_imm(b,
                             LLVMBuildBitCast(b->ir, mask, LLVMIntTypeInContext(b->context, length),
                                              ""),
                             0)
                 : mask;
}

ir_value
silk_ir_address(struct silk_builder *b, ir_value base, ir_value offset_B)
{
   return LLVMBuildGEP2(b->ir, b->i8, base, &offset_B, 1, "");
}

ir_value
silk_ir_load(struct silk_builder *b, LLVMTypeRef type, ir_value base, size_t offset_B)
{
   ir_value value =
      LLVMBuildLoad2(b->ir, type,
                     offset_B ? silk_ir_address(b, base, ir_int(b, (int64_t)offset_B)) : base, "");
   LLVMSetAlignment(value, 1);
   return value;
}

ir_value
silk_ir_load_fixed(struct silk_builder *b, LLVMTypeRef type, ir_value base, size_t offset_B)
{
   ir_value value = silk_ir_load(b, type, base, offset_B);
   LLVMSetMetadata(value, LLVMGetMDKindIDInContext(b->context, "invariant.load", 14),
                   LLVMMDNodeInContext(b->context, NULL, 0));
   return value;
}

void
silk_ir_store(struct silk_builder *b, ir_value value, ir_value base, size_t offset_B)
{
   LLVMSetAlignment(LLVMBuildStore(b->ir, value,
                                   offset_B ? silk_ir_address(b, base, ir_int(b, (int64_t)offset_B))
                                            : base),
                    1);
}

ir_value
silk_ir_allocate(struct silk_builder *b, LLVMTypeRef type)
{
   LLVMBasicBlockRef here = LLVMGetInsertBlock(b->ir), entry = LLVMGetEntryBasicBlock(b->function);
   LLVMPositionBuilder(b->ir, entry, LLVMGetFirstInstruction(entry));
   ir_value memory = LLVMBuildAlloca(b->ir, type, "");
   LLVMPositionBuilderAtEnd(b->ir, here);
   return memory;
}

ir_value
silk_ir_variable(struct silk_builder *b, ir_value initial)
{
   ir_value variable = silk_ir_allocate(b, LLVMTypeOf(initial));
   LLVMBuildStore(b->ir, initial, variable);
   return variable;
}

ir_value
silk_ir_get(struct silk_builder *b, ir_value variable)
{
   return LLVMBuildLoad2(b->ir, LLVMGetAllocatedType(variable), variable, "");
}

void
silk_ir_set(struct silk_builder *b, ir_value variable, ir_value value)
{
   LLVMTypeRef type = LLVMGetAllocatedType(variable);
   if (LLVMGetTypeKind(type) == LLVMVectorTypeKind)
      value = silk_ir_splat(b, value, LLVMGetVectorSize(type));
   LLVMBuildStore(b->ir, LLVMBuildBitCast(b->ir, value, type, ""), variable);
}

LLVMBasicBlockRef
silk_ir_block(struct silk_builder *b)
{
   return LLVMAppendBasicBlockInContext(b->context, b->function, "");
}

LLVMBasicBlockRef
silk_ir_enter(struct silk_builder *b, LLVMBasicBlockRef block)
{
   LLVMBuildBr(b->ir, block);
   LLVMPositionBuilderAtEnd(b->ir, block);
   return block;
}

void
silk_ir_jump_if(struct silk_builder *b, ir_value condition, LLVMBasicBlockRef target)
{
   LLVMBasicBlockRef next = silk_ir_block(b);
   LLVMBuildCondBr(b->ir, condition, target, next);
   LLVMPositionBuilderAtEnd(b->ir, next);
}

LLVMBasicBlockRef
silk_ir_if(struct silk_builder *b, ir_value condition)
{
   LLVMBasicBlockRef then = silk_ir_block(b), end = silk_ir_block(b);
   LLVMBuildCondBr(b->ir, condition, then, end);
   LLVMPositionBuilderAtEnd(b->ir, then);
   return end;
}

LLVMBasicBlockRef
silk_ir_if_rarely(struct silk_builder *b, ir_value condition)
{
   LLVMBasicBlockRef before = LLVMGetInsertBlock(b->ir), end = silk_ir_if(b, condition);
   ir_value weights[] = {LLVMMDStringInContext(b->context, "branch_weights", 14), ir_int(b, 1),
                         ir_int(b, 100)};
   LLVMSetMetadata(LLVMGetBasicBlockTerminator(before),
                   LLVMGetMDKindIDInContext(b->context, "prof", 4),
                   LLVMMDNodeInContext(b->context, weights, 3));
   return end;
}

LLVMBasicBlockRef
silk_ir_else(struct silk_builder *b, LLVMBasicBlockRef end_of_if)
{
   LLVMBasicBlockRef end = silk_ir_block(b);
   LLVMBuildBr(b->ir, end);
   LLVMPositionBuilderAtEnd(b->ir, end_of_if);
   return end;
}

struct silk_lane_loop
silk_ir_begin_lanes(struct silk_builder *b)
{
   ir_value counter = silk_ir_variable(b, ir_int(b, 0));
   LLVMBasicBlockRef top = silk_ir_enter(b, silk_ir_block(b));
   return (struct silk_lane_loop){counter, silk_ir_get(b, counter), top};
}

void
silk_ir_end_lanes(struct silk_builder *b, struct silk_lane_loop loop, ir_value lanes)
{
   ir_value next = ir_add_imm(b, loop.first_lane, b->lanes);
   silk_ir_set(b, loop.counter, next);
   silk_ir_jump_if(b, ir_lt(b, next, lanes), loop.top);
}
