/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/ir/format.h"

#include "util/u_math.h"

#include "jit/ir/math.h"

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

int
silk_component_of_channel(const struct util_format_description *desc, unsigned channel)
{
   for (int c = 0; c < 4; c++) {
      if (desc->swizzle[c] == channel)
         return c;
   }
   return -1;
}

static int64_t
largest(channel *c)
{
   return c->type == UTIL_FORMAT_TYPE_SIGNED ? u_intN_max(c->size) : (int64_t)u_uintN_max(c->size);
}

void
silk_format_swizzle(enum pipe_format format, uint8_t swizzle[4])
{
   const struct util_format_description *desc = util_format_description(format);
   memcpy(swizzle, desc->swizzle, 4);
   if (util_format_is_depth_or_stencil(format)) {
      memset(swizzle, desc->swizzle[!util_format_has_depth(desc)], 3);
      swizzle[3] = PIPE_SWIZZLE_1;
   }
}

bool
silk_format_reads_as_integer(enum pipe_format format)
{
   const struct util_format_description *desc = util_format_description(format);
   return util_format_is_depth_or_stencil(format) ? !util_format_has_depth(desc)
                                                  : util_format_is_pure_integer(format);
}

ir_value
silk_ir_swizzle_constant(struct silk_builder *b, enum pipe_format format, unsigned swizzle)
{
   const bool is_one = swizzle == PIPE_SWIZZLE_1;
   return silk_format_reads_as_integer(format) ? silk_ir_as_float(b, ir_int(b, is_one))
                                               : ir_float(b, is_one);
}

static ir_value
extract(struct silk_builder *b, ir_value word, unsigned shift, unsigned size, bool is_signed)
{
   if (is_signed)
      return ir_sar_imm(b, ir_shl_imm(b, word, 32 - shift - size), 32 - size);
   word = shift ? ir_shr_imm(b, word, shift) : word;
   return shift + size < 32 ? ir_and_imm(b, word, BITFIELD_MASK(size)) : word;
}

/* The two formats whose channels are small floats. */
static ir_value
unpack_packed_float(struct silk_builder *b, enum pipe_format format, unsigned index, ir_value word)
{
   if (format == PIPE_FORMAT_R11G11B10_FLOAT)
      return silk_ir_half_to_float(
         b, ir_shl_imm(b, extract(b, word, 11 * index, index < 2 ? 11 : 10, false),
                       index < 2 ? 4 : 5));
   ir_value scale = ir_shl_imm(b, ir_add_imm(b, ir_shr_imm(b, word, 27), 127 - 15 - 9), 23);
   return ir_mul(b, ir_to_float(b, extract(b, word, 9 * index, 9, false)),
                 silk_ir_as_float(b, scale));
}

ir_value
silk_ir_unpack_channel(struct silk_builder *b, enum pipe_format format, unsigned index,
                       const ir_value *words, double *scale)
{
   const struct util_format_description *desc = util_format_description(format);
   if (scale)
      *scale = 1;
   if (desc->layout != UTIL_FORMAT_LAYOUT_PLAIN)
      return unpack_packed_float(b, format, index, words[0]);

   channel *c = &desc->channel[index];
   const bool is_signed = c->type == UTIL_FORMAT_TYPE_SIGNED;
   ir_value bits = extract(b, words[c->shift / 32], c->shift % 32, c->size, is_signed);
   if (c->type == UTIL_FORMAT_TYPE_FLOAT && c->size == 16)
      return silk_ir_half_to_float(b, bits);
   if (!c->normalized)
      return silk_ir_as_float(b, bits);

   ir_value value = c->size == 32 && !is_signed
                       ? LLVMBuildUIToFP(b->ir, bits, silk_ir_type_like(bits, b->f32), "")
                       : ir_to_float(b, bits);
   if (util_format_is_srgb(format) && silk_component_of_channel(desc, index) != 3)
      return silk_ir_srgb_to_linear(b, value);
   if (is_signed)
      value = ir_max_imm(b, value, -(double)largest(c));
   if (!scale)
      return ir_mul_imm(b, value, 1.0 / (double)largest(c));
   *scale = 1.0 / (double)largest(c);
   return value;
}

void
silk_ir_unpack(struct silk_builder *b, enum pipe_format format, const ir_value *words,
               ir_value rgba[4])
{
   uint8_t swizzle[4];
   silk_format_swizzle(format, swizzle);
   for (unsigned c = 0; c < 4; c++)
      rgba[c] = swizzle[c] <= PIPE_SWIZZLE_W
                   ? silk_ir_unpack_channel(b, format, swizzle[c], words, NULL)
                   : silk_ir_swizzle_constant(b, format, swizzle[c]);
}

ir_value
silk_ir_clamp_to_format(struct silk_builder *b, enum pipe_format format, ir_value value)
{
   if (util_format_is_unorm(format))
      return ir_saturate(b, value);
   if (!util_format_is_snorm(format))
      return value;
   return silk_ir_select(b, ir_eq(b, value, value), ir_clamp(b, value, -1, ir_float(b, 1)),
                         ir_float(b, 0));
}

/* A signed channel's bits above its size are left for the caller to clear. */
static ir_value
pack_channel(struct silk_builder *b, enum pipe_format format, channel *c, bool is_srgb,
             ir_value value)
{
   if (c->normalized && !is_srgb && c->type == UTIL_FORMAT_TYPE_UNSIGNED)
      return silk_ir_round(b, ir_clamp(b, ir_mul_imm(b, value, (double)largest(c)), 0,
                                       ir_float(b, (double)largest(c))));
   if (c->normalized) {
      value =
         is_srgb ? silk_ir_linear_to_srgb(b, value) : silk_ir_clamp_to_format(b, format, value);
      return silk_ir_round(b, ir_mul_imm(b, value, (double)largest(c)));
   }
   if (c->type == UTIL_FORMAT_TYPE_FLOAT && c->size == 16)
      return silk_ir_float_to_half(b, value);

   value = silk_ir_as_int(b, value);
   if (c->size == 32)
      return value;
   if (c->type == UTIL_FORMAT_TYPE_SIGNED)
      return ir_clamp(b, value, (double)(-largest(c) - 1), ir_int(b, largest(c)));
   return ir_umin_imm(b, value, (double)largest(c));
}

void
silk_ir_pack(struct silk_builder *b, enum pipe_format format, const ir_value rgba[4],
             ir_value words[4])
{
   const struct util_format_description *desc = util_format_description(format);
   const bool is_small = format == PIPE_FORMAT_R11G11B10_FLOAT;
   for (unsigned w = 0; w < 4; w++)
      words[w] = LLVMConstNull(b->ints);

   for (unsigned i = 0; i < (is_small ? 3 : desc->nr_channels); i++) {
      channel *stored = &desc->channel[i];
      const int c = silk_component_of_channel(desc, i);
      if (c < 0)
         continue;
      const unsigned shift = is_small ? 11 * i : stored->shift;
      ir_value bits =
         is_small ? silk_ir_float_to_small(b, rgba[c], i < 2 ? 6 : 5)
                  : pack_channel(b, format, stored, c < 3 && util_format_is_srgb(format), rgba[c]);
      if (stored->type == UTIL_FORMAT_TYPE_SIGNED)
         bits = ir_and_imm(b, bits, BITFIELD_MASK(stored->size));
      words[shift / 32] = ir_or(b, words[shift / 32], ir_shl_imm(b, bits, shift % 32));
   }
}

void
silk_format_write_mask(enum pipe_format format, unsigned color_mask, uint32_t bits[4])
{
   const struct util_format_description *desc = util_format_description(format);
   memset(bits, 0, 4 * sizeof(bits[0]));
   for (unsigned i = 0; i < desc->nr_channels; i++) {
      channel *stored = &desc->channel[i];
      const int c = silk_component_of_channel(desc, i);
      if (c >= 0 && (color_mask & BITFIELD_BIT(c)))
         bits[stored->shift / 32] |= BITFIELD_MASK(stored->size) << stored->shift % 32;
   }
}
