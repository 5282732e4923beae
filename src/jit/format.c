/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/format.h"

#include "gallivm/lp_bld_arit.h"
#include "gallivm/lp_bld_bitarit.h"
#include "gallivm/lp_bld_const.h"
#include "gallivm/lp_bld_conv.h"
#include "gallivm/lp_bld_format.h"
#include "gallivm/lp_bld_logic.h"

typedef const struct util_format_channel_description channel;

bool
silk_format_is_renderable(enum pipe_format format)
{
   const struct util_format_description *desc = util_format_description(format);
   if (format == PIPE_FORMAT_R11G11B10_FLOAT)
      return true;
   if (desc->layout != UTIL_FORMAT_LAYOUT_PLAIN || desc->is_mixed || desc->block.bits > 128 ||
       (desc->colorspace != UTIL_FORMAT_COLORSPACE_RGB && !util_format_is_srgb(format)))
      return false;

   for (channel *c = desc->channel; c < desc->channel + desc->nr_channels; c++) {
      if (c->type == UTIL_FORMAT_TYPE_VOID)
         continue;
      const bool is_float = c->type == UTIL_FORMAT_TYPE_FLOAT;
      if (c->size > (c->normalized ? 16 : 32) || !(is_float || c->normalized || c->pure_integer) ||
          (util_format_is_srgb(format) && c->size != 8))
         return false;
   }
   return true;
}

/* The component that a channel stores, or -1. */
static int
component_of(const struct util_format_description *desc, unsigned index)
{
   for (int c = 0; c < 4; c++) {
      if (desc->swizzle[c] == index)
         return c;
   }
   return -1;
}

static LLVMValueRef
integer(struct silk_builder *b, int64_t value)
{
   return lp_build_const_int_vec(b->gallivm, b->ints.type, value);
}

static LLVMValueRef
real(struct silk_builder *b, double value)
{
   return lp_build_const_vec(b->gallivm, b->floats.type, value);
}

static int64_t
largest(channel *c)
{
   return c->type == UTIL_FORMAT_TYPE_SIGNED ? u_intN_max(c->size) : (int64_t)u_uintN_max(c->size);
}

static LLVMValueRef
unpack_channel(struct silk_builder *b, channel *c, bool srgb, LLVMValueRef word)
{
   const bool is_signed = c->type == UTIL_FORMAT_TYPE_SIGNED;
   LLVMValueRef bits = LLVMBuildShl(b->ir, word, integer(b, 32 - c->shift % 32 - c->size), "");
   bits = (is_signed ? LLVMBuildAShr : LLVMBuildLShr)(b->ir, bits, integer(b, 32 - c->size), "");

   if (srgb)
      return lp_build_srgb_to_linear(b->gallivm, b->ints.type, c->size, bits);
   if (c->normalized) {
      LLVMValueRef value = lp_build_mul(&b->floats, lp_build_int_to_float(&b->floats, bits),
                                        real(b, 1.0 / (double)largest(c)));
      return is_signed ? lp_build_max(&b->floats, value, real(b, -1)) : value;
   }
   if (c->type == UTIL_FORMAT_TYPE_FLOAT && c->size == 16) {
      LLVMTypeRef halves =
         LLVMVectorType(LLVMInt16TypeInContext(b->gallivm->context), b->ints.type.length);
      return lp_build_half_to_float(b->gallivm, LLVMBuildTrunc(b->ir, bits, halves, ""));
   }
   return LLVMBuildBitCast(b->ir, bits, b->floats.vec_type, "");
}

void
silk_build_unpack(struct silk_builder *b, enum pipe_format format, const LLVMValueRef words[4],
                  LLVMValueRef rgba[4])
{
   const struct util_format_description *desc = util_format_description(format);
   if (format == PIPE_FORMAT_R11G11B10_FLOAT) {
      lp_build_r11g11b10_to_float(b->gallivm, words[0], rgba);
      return;
   }

   for (unsigned c = 0; c < 4; c++) {
      const unsigned index = desc->swizzle[c];
      if (index <= PIPE_SWIZZLE_W) {
         channel *stored = &desc->channel[index];
         rgba[c] = unpack_channel(b, stored, c < 3 && util_format_is_srgb(format),
                                  words[stored->shift / 32]);
      } else if (index == PIPE_SWIZZLE_1 && util_format_is_pure_integer(format)) {
         rgba[c] = LLVMBuildBitCast(b->ir, b->ints.one, b->floats.vec_type, "");
      } else {
         rgba[c] = real(b, index == PIPE_SWIZZLE_1);
      }
   }
}

LLVMValueRef
silk_build_clamp(struct silk_builder *b, enum pipe_format format, LLVMValueRef value)
{
   if (util_format_is_unorm(format)) {
      /* As selects, these become one instruction each at any width. NaN gives zero. */
      const struct lp_build_context *f = &b->floats;
      value = LLVMBuildSelect(b->ir, LLVMBuildFCmp(b->ir, LLVMRealOGT, value, f->zero, ""), value,
                              f->zero, "");
      return LLVMBuildSelect(b->ir, LLVMBuildFCmp(b->ir, LLVMRealOLT, value, f->one, ""), value,
                             f->one, "");
   }
   if (!util_format_is_snorm(format))
      return value;
   value = lp_build_select(&b->floats, lp_build_isnan(&b->floats, value), b->floats.zero, value);
   return lp_build_clamp(&b->floats, value, real(b, -1), b->floats.one);
}

/* Bits above the channel's size are left for the caller to clear. */
static LLVMValueRef
pack_channel(struct silk_builder *b, enum pipe_format format, channel *c, LLVMValueRef value)
{
   if (c->normalized) {
      value = silk_build_clamp(b, format, value);
      /* Adding this leaves the nearest integer in the low bits. */
      LLVMValueRef shifter = real(b, 0x1.8p23);
      value = LLVMBuildFAdd(b->ir, LLVMBuildFMul(b->ir, value, real(b, (double)largest(c)), ""),
                            shifter, "");
      return LLVMBuildSub(b->ir, LLVMBuildBitCast(b->ir, value, b->ints.vec_type, ""),
                          LLVMBuildBitCast(b->ir, shifter, b->ints.vec_type, ""), "");
   }
   if (c->type == UTIL_FORMAT_TYPE_FLOAT && c->size == 16) {
      LLVMTypeRef halves =
         LLVMVectorType(LLVMInt16TypeInContext(b->gallivm->context), b->ints.type.length);
      value = LLVMBuildBitCast(b->ir, lp_build_float_to_half(b->gallivm, value), halves, "");
      return LLVMBuildZExt(b->ir, value, b->ints.vec_type, "");
   }

   value = LLVMBuildBitCast(b->ir, value, b->ints.vec_type, "");
   if (c->size == 32)
      return value;
   LLVMValueRef high = integer(b, largest(c));
   if (c->type == UTIL_FORMAT_TYPE_SIGNED)
      return lp_build_clamp(&b->ints, value, integer(b, -largest(c) - 1), high);
   return LLVMBuildSelect(b->ir, LLVMBuildICmp(b->ir, LLVMIntULT, value, high, ""), value, high,
                          "");
}

void
silk_build_pack(struct silk_builder *b, enum pipe_format format, const LLVMValueRef rgba[4],
                LLVMValueRef words[4])
{
   const struct util_format_description *desc = util_format_description(format);
   for (unsigned w = 0; w < 4; w++)
      words[w] = b->ints.zero;
   if (format == PIPE_FORMAT_R11G11B10_FLOAT) {
      words[0] = lp_build_float_to_r11g11b10(b->gallivm, rgba);
      return;
   }

   LLVMValueRef encoded = NULL;
   if (util_format_is_srgb(format)) {
      LLVMValueRef linear[4] = {rgba[0], rgba[1], rgba[2], rgba[3]};
      encoded = lp_build_float_to_srgb_packed(b->gallivm,
                                              util_format_description(PIPE_FORMAT_R8G8B8A8_SRGB),
                                              b->floats.type, linear);
   }

   for (unsigned i = 0; i < desc->nr_channels; i++) {
      channel *stored = &desc->channel[i];
      const int c = component_of(desc, i);
      if (c < 0)
         continue;
      LLVMValueRef bits = encoded ? LLVMBuildLShr(b->ir, encoded, integer(b, 8L * c), "")
                                  : pack_channel(b, format, stored, rgba[c]);
      if (encoded || stored->type == UTIL_FORMAT_TYPE_SIGNED)
         bits = LLVMBuildAnd(b->ir, bits, integer(b, BITFIELD_MASK(stored->size)), "");
      bits = LLVMBuildShl(b->ir, bits, integer(b, stored->shift % 32), "");
      words[stored->shift / 32] = LLVMBuildOr(b->ir, words[stored->shift / 32], bits, "");
   }
}

void
silk_format_write_mask(enum pipe_format format, unsigned color_mask, uint32_t bits[4])
{
   const struct util_format_description *desc = util_format_description(format);
   memset(bits, 0, 4 * sizeof(bits[0]));
   for (unsigned i = 0; i < desc->nr_channels; i++) {
      channel *stored = &desc->channel[i];
      const int c = component_of(desc, i);
      if (c >= 0 && (color_mask & BITFIELD_BIT(c)))
         bits[stored->shift / 32] |= BITFIELD_MASK(stored->size) << stored->shift % 32;
   }
}
