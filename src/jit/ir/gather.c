/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/ir/gather.h"

#include <assert.h>
#include <string.h>

#define MAX_GATHERED_WORDS 32

static ir_value
gather(struct silk_builder *b, LLVMTypeRef element, ir_value base, ir_value offset_B)
{
   LLVMTypeRef type = silk_ir_type_like(offset_B, element);
   ir_value addresses = silk_ir_address(b, base, offset_B);
   const ir_value arguments[] = {addresses, ir_int(b, 1),
                                 LLVMConstAllOnes(silk_ir_type_like(offset_B, b->i1)),
                                 LLVMGetPoison(type)};
   return silk_ir_intrinsic(b, "llvm.masked.gather", (LLVMTypeRef[]){type, LLVMTypeOf(addresses)},
                            2, arguments, 4);
}

/* Within each group of four lanes, alternates runs of `run` lanes from one half of `x` and of `y`.
 */
static ir_value
interleave(struct silk_builder *b, ir_value x, ir_value y, unsigned run, unsigned half)
{
   const unsigned length = silk_ir_length(x);
   unsigned indices[SILK_IR_MAX_LENGTH];
   for (unsigned i = 0; i < length; i++)
      indices[i] = (i & ~3u) + 2 * half + (run == 1 ? i % 4 / 2 : i % 2) + i / run % 2 * length;
   return LLVMBuildShuffleVector(b->ir, x, y, silk_ir_indices(b, indices, length), "");
}

/* A gather's offsets, and those of them that have been taken into scalars. */
struct offsets {
   ir_value vector, variable, lanes[16];
};

/* What lies at one lane's offset. The offsets pass through a variable, as taking them from memory
 * is quicker than taking them out of a vector one by one. */
static ir_value
load_for_lane(struct silk_builder *b, LLVMTypeRef type, ir_value base, struct offsets *offsets,
              size_t lane)
{
   if (!offsets->variable)
      offsets->variable = silk_ir_variable(b, offsets->vector);
   if (!offsets->lanes[lane]) {
      offsets->lanes[lane] = silk_ir_load(b, b->i32, offsets->variable, 4 * lane);
      LLVMSetVolatile(offsets->lanes[lane], true);
   }
   return silk_ir_load(b, type, silk_ir_address(b, base, offsets->lanes[lane]), 0);
}

/* Loads four words for each lane, and transposes them. */
static void
gather_four(struct silk_builder *b, ir_value base, struct offsets *offsets, ir_value words[4])
{
   const unsigned length = silk_ir_length(offsets->vector);
   ir_value rows[4], pairs[4];
   for (size_t k = 0; k < 4; k++) {
      ir_value parts[SILK_IR_MAX_LENGTH / 4];
      for (size_t i = 0; i < length / 4; i++)
         parts[i] = load_for_lane(b, LLVMVectorType(b->i32, 4), base, offsets, 4 * i + k);
      rows[k] = silk_ir_concat(b, parts, length / 4);
   }
   for (unsigned i = 0; i < 4; i++)
      pairs[i] = interleave(b, rows[i & 2], rows[i | 1], 1, i % 2);
   for (unsigned w = 0; w < 4; w++)
      words[w] = interleave(b, pairs[w / 2], pairs[2 + w / 2], 2, w % 2);
}

/* A vector of what lies at some lanes' offsets. On most x86 CPUs, the gather instruction is slower
 * than a load for each lane. */
static ir_value
gather_lanes(struct silk_builder *b, LLVMTypeRef element, ir_value base, struct offsets *offsets,
             const unsigned *lanes, unsigned count)
{
   if (b->isa != SILK_ISA_AVX2 && b->isa != SILK_ISA_AVX512)
      return gather(b, element, base,
                    LLVMBuildShuffleVector(b->ir, offsets->vector, offsets->vector,
                                           silk_ir_indices(b, lanes, count), ""));
   ir_value all = LLVMGetPoison(LLVMVectorType(element, count));
   for (unsigned i = 0; i < count; i++)
      all = LLVMBuildInsertElement(b->ir, all, load_for_lane(b, element, base, offsets, lanes[i]),
                                   ir_int(b, i), "");
   return all;
}

static ir_value
gather_one(struct silk_builder *b, ir_value base, struct offsets *offsets)
{
   unsigned lanes[SILK_IR_MAX_LENGTH];
   for (unsigned i = 0; i < SILK_IR_MAX_LENGTH; i++)
      lanes[i] = i;
   return silk_ir_as_int(b, gather_lanes(b, b->f32, base, offsets, lanes,
                                         silk_ir_length(offsets->vector)));
}

/* AVX2 shuffles best within groups of four lanes, so each of its two vectors takes half of each. */
static void
gather_two(struct silk_builder *b, ir_value base, struct offsets *offsets, ir_value words[2])
{
   const unsigned length = silk_ir_length(offsets->vector),
                  run = b->isa == SILK_ISA_AVX2 ? 2 : length / 2;
   unsigned lanes[2][SILK_IR_MAX_LENGTH / 2] = {0}, places[2][SILK_IR_MAX_LENGTH];
   for (unsigned i = 0; i < length; i++) {
      const unsigned half = i / run % 2, place = i / run / 2 * run + i % run;
      lanes[half][place] = i;
      places[0][i] = half * length + 2 * place;
      places[1][i] = places[0][i] + 1;
   }
   ir_value halves[2];
   for (unsigned h = 0; h < 2; h++)
      halves[h] =
         LLVMBuildBitCast(b->ir, gather_lanes(b, b->f64, base, offsets, lanes[h], length / 2),
                          LLVMTypeOf(offsets->vector), "");
   for (unsigned w = 0; w < 2; w++)
      words[w] = LLVMBuildShuffleVector(b->ir, halves[0], halves[1],
                                        silk_ir_indices(b, places[w], length), "");
}

/* Whether a value takes several of the CPU's vectors. */
static bool
is_wide(const struct silk_builder *b, ir_value value)
{
   return silk_ir_length(value) > (b->isa == SILK_ISA_AVX2 ? 8 : 16);
}

/* A gather costs by the element, so words are taken several at a time. */
static void
gather_words(struct silk_builder *b, ir_value base, struct offsets *offsets, unsigned count,
             ir_value *words)
{
   for (unsigned w = 0; w < count; w++) {
      ir_value from = silk_ir_address(b, base, ir_int(b, 4L * w));
      if (!silk_ir_length(offsets->vector)) {
         words[w] = silk_ir_load(b, b->i32, silk_ir_address(b, from, offsets->vector), 0);
      } else if (w + 3 <= count) {
         ir_value four[4];
         gather_four(b, from, offsets, four);
         memcpy(words + w, four, (count - w < 4 ? 3 : 4) * sizeof(ir_value));
         w += 3;
      } else if (w + 1 == count) {
         words[w] = gather_one(b, from, offsets);
      } else {
         gather_two(b, from, offsets, words + w++);
      }
   }
}

void
silk_ir_gather_rows(struct silk_builder *b, const ir_value *bases, unsigned rows, ir_value offset_B,
                    unsigned count, ir_value *words)
{
   if (is_wide(b, offset_B)) {
      ir_value halves[2][MAX_GATHERED_WORDS];
      assert(rows * count <= MAX_GATHERED_WORDS);
      for (unsigned i = 0; i < 2; i++)
         silk_ir_gather_rows(b, bases, rows, silk_ir_half(b, offset_B, i), count, halves[i]);
      for (unsigned w = 0; w < rows * count; w++)
         words[w] = silk_ir_concat(b, (ir_value[]){halves[0][w], halves[1][w]}, 2);
      return;
   }
   struct offsets offsets = {.vector = offset_B};
   for (size_t row = 0; row < rows; row++)
      gather_words(b, bases[row], &offsets, count, words + row * count);
}

void
silk_ir_scatter(struct silk_builder *b, ir_value base, ir_value offset_B, ir_value value,
                ir_value mask)
{
   const ir_value arguments[] = {ir_vector(b, value),
                                 silk_ir_address(b, base, ir_vector(b, offset_B)), ir_int(b, 1),
                                 ir_vector(b, mask)};
   silk_ir_intrinsic(b, "llvm.masked.scatter",
                     (LLVMTypeRef[]){LLVMTypeOf(arguments[0]), LLVMTypeOf(arguments[1])}, 2,
                     arguments, 4);
}

ir_value
silk_ir_permute(struct silk_builder *b, const ir_value *vectors, unsigned count, ir_value index)
{
   assert(b->isa == SILK_ISA_AVX512);
   index = ir_vector(b, index);
   if (b->lanes == SILK_PAIR_LANES) {
      struct silk_builder half = silk_builder_with_lanes(b, 16);
      ir_value halves[2];
      for (unsigned i = 0; i < 2; i++)
         halves[i] = silk_ir_permute(&half, vectors, count, silk_ir_subgroup(b, index, i));
      return silk_ir_concat(b, halves, 2);
   }
   if (count == 1)
      return silk_ir_intrinsic(b, "llvm.x86.avx512.permvar.si.512", NULL, 0,
                               (ir_value[]){vectors[0], index}, 2);
   if (count == 2)
      return silk_ir_intrinsic(b, "llvm.x86.avx512.vpermi2var.d.512", NULL, 0,
                               (ir_value[]){vectors[0], index, vectors[1]}, 3);
   return silk_ir_select(b, ir_ne_imm(b, ir_and_imm(b, index, 32), 0),
                         silk_ir_permute(b, vectors + 2, 2, index),
                         silk_ir_permute(b, vectors, 2, index));
}

ir_value
silk_ir_permute_halves(struct silk_builder *b, const ir_value vectors[2], ir_value indices)
{
   assert(b->isa == SILK_ISA_AVX512 && b->lanes == 16);
   indices = LLVMBuildBitCast(b->ir, ir_vector(b, indices), LLVMTypeOf(vectors[0]), "");
   return LLVMBuildBitCast(b->ir,
                           silk_ir_intrinsic(b, "llvm.x86.avx512.vpermi2var.hi.512", NULL, 0,
                                             (ir_value[]){vectors[0], indices, vectors[1]}, 3),
                           b->ints, "");
}

ir_value
silk_ir_permute_eight(struct silk_builder *b, ir_value vector, ir_value index)
{
   assert(b->isa == SILK_ISA_AVX2 && silk_ir_length(index) == 8);
   return silk_ir_intrinsic(b, "llvm.x86.avx2.permd", NULL, 0, (ir_value[]){vector, index}, 2);
}

ir_value
silk_ir_look_up(struct silk_builder *b, ir_value table, ir_value index)
{
   ir_value word;
   if (b->isa == SILK_ISA_AVX512 && silk_ir_length(index))
      return silk_ir_permute(
         b, (ir_value[]){silk_ir_load_fixed(b, LLVMVectorType(b->i32, 16), table, 0)}, 1, index);
   if (b->isa == SILK_ISA_AVX2 && is_wide(b, index))
      return silk_ir_concat(b,
                            (ir_value[]){silk_ir_look_up(b, table, silk_ir_half(b, index, 0)),
                                         silk_ir_look_up(b, table, silk_ir_half(b, index, 1))},
                            2);
   if (b->isa == SILK_ISA_AVX2 && silk_ir_length(index) == 8) {
      ir_value halves[2];
      for (size_t h = 0; h < 2; h++)
         halves[h] =
            silk_ir_permute_eight(b, silk_ir_load_fixed(b, LLVMTypeOf(index), table, 32 * h),
                                  index);
      return silk_ir_select(b, ir_gt_imm(b, index, 7), halves[1], halves[0]);
   }
   silk_ir_gather(b, table, ir_shl_imm(b, index, 2), 1, &word);
   return word;
}
