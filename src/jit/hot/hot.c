/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/hot/hot.h"

#include "jit/emit/entry.h"
#include "jit/hot/blocks.h"

#define MAX_VALUES 2500

struct hot_code {
   struct silk_code code;
   struct silk_program *program; /* holds a reference */
};

bool
silk_can_be_hot(const struct silk_program *program)
{
   return program->size <= MAX_VALUES;
}

static void
build_hot_code(struct silk_builder *b, const struct silk_code *code, const char *const names[2])
{
   const struct silk_hot_key *key = code->key;
   const struct silk_program *program = ((const struct hot_code *)code)->program;
   struct silk_emit_facts facts = program->facts;
   facts.samplers = key->sampler_count ? key->samplers : NULL;
   nir_shader *nir = silk_optimized_nir(program, code->title);
   if (key->output_count)
      silk_emit_block_entry(b, names[0], nir, &facts, key);
   else
      silk_emit_entry(b, names[0], nir, &facts);
   ralloc_free(nir);
}

static void
init_hot_code(struct silk_code *code, void *data)
{
   struct silk_program *program = data;
   const struct silk_hot_key *key = code->key;
   ((struct hot_code *)code)->program = program;
   silk_code_ref(&program->code);
   snprintf(code->title, sizeof(code->title), "%s of %.50s",
            key->output_count ? "blocks" : "batches", program->code.title);
}

static void
finish_hot_code(struct silk_code *code)
{
   silk_code_unref(&((struct hot_code *)code)->program->code);
}

/* Each turn of a loop waits for the last, which leaves AVX2 room for four vectors. A look-up would
 * then run out of registers, and a batch would have too many idle lanes. */
static unsigned
count_lanes(const struct silk_program *program, const struct silk_hot_key *key)
{
   const bool mostly_waits =
      key->is_paired && key->output_count && program->has_loop && !key->sampler_count;
   return mostly_waits && program->code.compiler->machine.isa == SILK_ISA_AVX2
             ? SILK_PAIR_LANES
             : program->code.lanes << key->is_paired;
}

struct silk_code *
silk_find_hot_code(struct silk_program *program, const struct silk_hot_key *key)
{
   static const struct silk_code_kind kind = {"hot",          sizeof(struct hot_code),
                                              true,           init_hot_code,
                                              build_hot_code, finish_hot_code};
   return silk_find_code(program->code.compiler, &kind, count_lanes(program, key), key,
                         silk_hot_key_size(key), program);
}
