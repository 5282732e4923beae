/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/blocks/entry.h"

#include "util/format/u_format.h"

#include "jit/blocks/interpolate.h"
#include "jit/emit/entry.h"

#define MAX_VALUES 2500

struct block_entry {
   struct silk_code code;
   struct silk_program *program; /* holds a reference */
};

bool
silk_gains_by_block_entry(const struct silk_program *program)
{
   return program->size <= MAX_VALUES;
}

static void
write_output(struct silk_emitter *e, const struct silk_block_output *output, size_t index,
             ir_value first_pixel, ir_value mask)
{
   struct silk_builder *b = e->b;
   struct silk_blend_inputs in = {.constant =
                                     ir_member(b, pointer, e->call, silk_block_call, blend_color)};
   ir_value pixels =
               silk_ir_load(b, b->pointer, e->call,
                            offsetof(struct silk_block_call, pixels) + sizeof(void *) * index),
            old[4], words[4];
   pixels = silk_ir_address(b, pixels, ir_shl_imm(b, first_pixel, 2));
   for (size_t c = 0; c < 4; c++) {
      in.source[c] = silk_ir_get(b, e->out_regs[output->reg + c]);
      in.second[c] = silk_ir_get(b, e->out_regs[output->reg + 4 + c]);
      old[c] = silk_ir_load(b, b->ints, pixels, sizeof(uint32_t) * SILK_TILE_PIXELS * c);
   }

   if (output->affine)
      words[0] = silk_ir_affine_blend(b, &output->blend, &in, old[0]);
   else
      silk_ir_blend(b, &output->blend, &in, old, words);
   for (size_t w = 0; w < DIV_ROUND_UP(util_format_get_blocksize(output->blend.format), 4); w++)
      silk_ir_store(b, silk_ir_select(b, mask, words[w], old[w]), pixels,
                    sizeof(uint32_t) * SILK_TILE_PIXELS * w);
}

/* For the vector that starts at a lane of the call. A discard clears its bit in the block's mask.
 */
static void
shade_vector(struct silk_emitter *e, const struct silk_block_key *key,
             const struct silk_primitive_values *primitive, ir_value lane)
{
   struct silk_builder *b = e->b;
   ir_value block =
      silk_ir_address(b, e->call,
                      ir_mul_imm(b, ir_shr_imm(b, lane, 4), sizeof(struct silk_masked_block)));
   ir_value within = b->lanes < 16 ? ir_and_imm(b, lane, 15) : ir_int(b, 0);
   ir_value first_pixel =
      ir_add(b,
             silk_ir_resize(b, ir_member(b, i16, block, silk_block_call, blocks[0].first_pixel), 32,
                            false),
             within);
   silk_interpolate_vector(b, key, primitive, first_pixel, e->in_regs);
   for (unsigned i = 0; i < SILK_FRAGMENT_OUTPUT_REGS; i++)
      e->out_regs[i] = silk_ir_variable(b, LLVMConstNull(b->floats));
   silk_emit_vector(e, LLVMConstAllOnes(b->i1));

   ir_value bits =
      silk_ir_resize(b, ir_member(b, i16, block, silk_block_call, blocks[0].mask), 32, false);
   if (key->kills) {
      bits = ir_and(b, bits,
                    ir_not(b, ir_shl(b, silk_ir_ballot(b, ir_not(b, silk_get_mask(e, e->alive))),
                                     within)));
      silk_ir_store(b, silk_ir_resize(b, bits, 16, false), block,
                    offsetof(struct silk_block_call, blocks[0].mask));
   }
   ir_value mask =
      LLVMBuildBitCast(b->ir, silk_ir_resize(b, ir_shr(b, bits, within), b->lanes, false),
                       LLVMVectorType(b->i1, b->lanes), "");
   for (size_t i = 0; i < key->output_count; i++)
      write_output(e, &key->outputs[i], i, first_pixel, mask);
}

static void
build_entry(struct silk_builder *b, const struct silk_code *code, const char *const names[2])
{
   const struct silk_block_key *key = code->key;
   const struct silk_program *program = ((const struct block_entry *)code)->program;
   struct silk_emit_facts facts = program->facts;
   facts.samplers = key->inlines_lookups ? key->samplers : NULL;
   nir_shader *nir = silk_optimized_nir(program, code->title);
   struct silk_emitter e = silk_begin_entry(b, names[0], nir, &facts);

   ir_value in_regs[SILK_MAX_INPUT_REGS], out_regs[SILK_FRAGMENT_OUTPUT_REGS];
   struct silk_primitive_values primitive;
   e.in_regs = in_regs;
   e.out_regs = out_regs;
   silk_load_primitive(b, key, e.call, &primitive);

   ir_value counter = silk_ir_variable(b, ir_int(b, 0));
   LLVMBasicBlockRef top = silk_ir_enter(b, silk_ir_block(b));
   ir_value lane = silk_ir_get(b, counter), next = ir_add_imm(b, lane, b->lanes);
   shade_vector(&e, key, &primitive, lane);
   silk_ir_set(b, counter, next);
   silk_ir_jump_if(b, ir_lt(b, next, ir_member(b, i32, e.call, silk_shade_call, lanes)), top);
   silk_end_entry(&e);
   ralloc_free(nir);
}

static void
init_entry(struct silk_code *code, void *data)
{
   struct silk_program *program = data;
   ((struct block_entry *)code)->program = program;
   silk_code_ref(&program->code);
   snprintf(code->title, sizeof(code->title), "blocks of %.50s", program->code.title);
}

static void
finish_entry(struct silk_code *code)
{
   silk_code_unref(&((struct block_entry *)code)->program->code);
}

struct silk_code *
silk_find_block_entry(struct silk_program *program, const struct silk_block_key *key)
{
   static const struct silk_code_kind kind = {"blocks",    sizeof(struct block_entry),
                                              true,        init_entry,
                                              build_entry, finish_entry};
   return silk_find_code(program->code.compiler, &kind, program->code.lanes, key, sizeof(*key),
                         program);
}
