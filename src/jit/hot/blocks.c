/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/hot/blocks.h"

#include "util/format/u_format.h"

#include "jit/abi/blend.h"
#include "jit/emit/entry.h"
#include "jit/hot/interpolate.h"

/* Where the subgroups of a vector lie. A vector of fewer lanes has part of one block. */
struct place {
   ir_value blocks[2], first_pixels[2];
   ir_value within; /* the first lane's number in its block */
};

static void
write_output(struct silk_emitter *e, const struct silk_hot_key *key, size_t index,
             const struct place *place, ir_value mask)
{
   struct silk_builder *b = e->b;
   const struct silk_block_output *output = &key->outputs[index];
   const unsigned count = silk_ir_subgroups(b);
   struct silk_blend_inputs in = {.constant =
                                     ir_member(b, pointer, e->call, silk_block_call, blend_color)};
   ir_value tile = silk_ir_load(b, b->pointer, e->call,
                                offsetof(struct silk_block_call, pixels) + sizeof(void *) * index),
            pixels[2] = {0}, old[4], words[4];
   for (unsigned i = 0; i < count; i++)
      pixels[i] = silk_ir_address(b, tile, ir_shl_imm(b, place->first_pixels[i], 2));
   for (size_t c = 0; c < 4; c++) {
      ir_value parts[2];
      in.source[c] = silk_ir_get(b, e->out_regs[output->reg + c]);
      in.second[c] = silk_ir_get(b, e->out_regs[output->reg + 4 + c]);
      for (unsigned i = 0; i < count; i++)
         parts[i] = silk_ir_load(b, LLVMVectorType(b->i32, b->lanes / count), pixels[i],
                                 sizeof(uint32_t) * SILK_TILE_PIXELS * c);
      old[c] = silk_ir_concat(b, parts, count);
   }

   if (output->affine)
      words[0] = silk_ir_affine_blend(b, &output->blend, &in,
                                      key->assumes_opaque ? LLVMConstNull(b->ints) : old[0]);
   else
      silk_ir_blend(b, &output->blend, &in, old, words);

   /* The second of a pair may be the first again, with an empty mask, so it is stored first. */
   for (size_t w = 0; w < DIV_ROUND_UP(util_format_get_blocksize(output->blend.format), 4); w++) {
      ir_value word = silk_ir_select(b, mask, words[w], old[w]);
      for (unsigned i = count; i-- > 0;)
         silk_ir_store(b, silk_ir_subgroup(b, word, i), pixels[i],
                       sizeof(uint32_t) * SILK_TILE_PIXELS * w);
   }
}

static struct place
find_place(struct silk_emitter *e, ir_value lane)
{
   struct silk_builder *b = e->b;
   struct place place = {.within = b->lanes < 16 ? ir_and_imm(b, lane, 15) : ir_int(b, 0)};
   for (unsigned i = 0; i < silk_ir_subgroups(b); i++) {
      ir_value number = ir_add_imm(b, ir_shr_imm(b, lane, 4), i);
      place.blocks[i] =
         silk_ir_address(b, e->call, ir_mul_imm(b, number, sizeof(struct silk_masked_block)));
      ir_value first = ir_member(b, i16, place.blocks[i], silk_block_call, blocks[0].first_pixel);
      place.first_pixels[i] =
         ir_add(b, ir_and_imm(b, silk_ir_resize(b, first, 32, false), ~15), place.within);
   }
   return place;
}

static ir_value
find_killed(struct silk_emitter *e, const struct silk_hot_key *key)
{
   struct silk_builder *b = e->b;
   ir_value kept = silk_get_mask(e, e->alive);
   for (size_t i = 0; key->assumes_opaque && i < key->output_count; i++) {
      if (key->outputs[i].affine)
         kept = ir_and(b, kept,
                       ir_ge_imm(b, silk_ir_get(b, e->out_regs[key->outputs[i].reg + 3]),
                                 SILK_OPAQUE_ALPHA));
   }
   return silk_ir_ballot(b, ir_not(b, kept));
}

/* The lanes that are written. One that is killed clears its bit in the block's mask. */
static ir_value
find_mask(struct silk_emitter *e, const struct place *place, const struct silk_hot_key *key)
{
   struct silk_builder *b = e->b;
   const unsigned count = silk_ir_subgroups(b), lanes = b->lanes / count;
   ir_value killed = find_killed(e, key), masks[2];
   for (unsigned i = 0; i < count; i++) {
      ir_value bits =
         silk_ir_resize(b, ir_member(b, i16, place->blocks[i], silk_block_call, blocks[0].mask), 32,
                        false);
      if (key->kills || key->assumes_opaque) {
         bits = ir_and(b, bits, ir_not(b, ir_shl(b, ir_shr_imm(b, killed, 16 * i), place->within)));
         silk_ir_store(b, silk_ir_resize(b, bits, 16, false), place->blocks[i],
                       offsetof(struct silk_block_call, blocks[0].mask));
      }
      masks[i] =
         LLVMBuildBitCast(b->ir, silk_ir_resize(b, ir_shr(b, bits, place->within), lanes, false),
                          LLVMVectorType(b->i1, lanes), "");
   }
   return silk_ir_concat(b, masks, count);
}

/* For the vector that starts at a lane of the call. */
static void
shade_vector(struct silk_emitter *e, const struct silk_hot_key *key,
             const struct silk_primitive_values *primitive, ir_value lane)
{
   struct silk_builder *b = e->b;
   const struct place place = find_place(e, lane);
   silk_interpolate_vector(b, key, primitive, place.first_pixels, e->in_regs);
   for (unsigned i = 0; i < SILK_FRAGMENT_OUTPUT_REGS; i++)
      e->out_regs[i] = silk_ir_variable(b, LLVMConstNull(b->floats));
   silk_emit_vector(e, LLVMConstAllOnes(b->i1));

   ir_value mask = find_mask(e, &place, key);
   for (size_t i = 0; i < key->output_count; i++)
      write_output(e, key, i, &place, mask);
}

void
silk_emit_block_entry(struct silk_builder *b, const char *name, nir_shader *nir,
                      const struct silk_emit_facts *facts, const struct silk_hot_key *key)
{
   struct silk_emitter e = silk_begin_entry(b, name, nir, facts);
   ir_value in_regs[SILK_MAX_INPUT_REGS], out_regs[SILK_FRAGMENT_OUTPUT_REGS];
   struct silk_primitive_values primitive;
   e.in_regs = in_regs;
   e.out_regs = out_regs;
   silk_load_primitive(b, key, e.call, &primitive);

   const struct silk_lane_loop loop = silk_ir_begin_lanes(b);
   shade_vector(&e, key, &primitive, loop.first_lane);
   silk_ir_end_lanes(b, loop, ir_member(b, i32, e.call, silk_shade_call, lanes));
   silk_end_entry(&e);
}
