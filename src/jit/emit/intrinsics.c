/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/emit/intrinsics.h"

#include "jit/emit/memory.h"
#include "jit/emit/texture.h"

/* A quad's lanes are its top row, then its bottom one. */
static ir_value
derivative(struct silk_emitter *e, const nir_intrinsic_instr *intr, unsigned c, unsigned step,
           bool is_coarse)
{
   ir_value value = silk_get_float(e, intr->src[0].ssa, c);
   const unsigned keep = is_coarse ? ~3u : ~step;
   return ir_sub(e->b, silk_ir_swizzle(e->b, value, keep, step),
                 silk_ir_swizzle(e->b, value, keep, 0));
}

/* Discarded lanes go on as helpers, until none is left. */
static void
discard(struct silk_emitter *e, ir_value condition)
{
   struct silk_builder *b = e->b;
   ir_value alive = ir_and(b, silk_get_mask(e, e->alive),
                           ir_not(b, ir_and(b, silk_get_mask(e, e->exec), condition)));
   silk_set_mask(e, e->alive, alive);
   silk_ir_jump_if(b, ir_not(b, silk_ir_any(b, alive)), e->shader_end);
}

/* Each vector of a workgroup is a coroutine, and runs until its next barrier in turn. */
static void
barrier(struct silk_emitter *e, const nir_intrinsic_instr *intr)
{
   struct silk_builder *b = e->b;
   if (nir_intrinsic_memory_scope(intr) > SCOPE_WORKGROUP)
      LLVMBuildFence(b->ir, LLVMAtomicOrderingAcquireRelease, false, "");
   if (nir_intrinsic_execution_scope(intr) < SCOPE_WORKGROUP || !e->suspended)
      return;
   const ir_value arguments[] = {LLVMConstNull(LLVMTokenTypeInContext(b->context)),
                                 LLVMConstNull(b->i1)};
   silk_ir_jump_if(b,
                   ir_ne_imm(b, silk_ir_intrinsic(b, "llvm.coro.suspend", NULL, 0, arguments, 2),
                             0),
                   e->suspended);
}

static void
store_preamble(struct silk_emitter *e, const nir_intrinsic_instr *intr)
{
   const nir_def *def = intr->src[0].ssa;
   for (size_t c = 0; c < def->num_components; c++) {
      ir_value value =
         silk_ir_resize(e->b, silk_ir_lane(e->b, silk_get_int(e, def, c), ir_int(e->b, 0)),
                        MAX2(def->bit_size, 32), false);
      silk_ir_store(e->b, value, e->scratch,
                    offsetof(struct silk_shader_scratch, preamble) +
                       sizeof(uint32_t) * nir_intrinsic_base(intr) + c * silk_ir_bits(value) / 8);
   }
}

/* One component of a result; NULL if the instruction is unknown. */
static ir_value
find_value(struct silk_emitter *e, const nir_intrinsic_instr *intr, unsigned c)
{
   struct silk_builder *b = e->b;
   const nir_def *source = nir_intrinsic_infos[intr->intrinsic].num_srcs ? intr->src[0].ssa : NULL;
   switch (intr->intrinsic) {
   case nir_intrinsic_ddx:
   case nir_intrinsic_ddx_fine:
   case nir_intrinsic_ddx_coarse:
      return derivative(e, intr, c, 1, intr->intrinsic == nir_intrinsic_ddx_coarse);
   case nir_intrinsic_ddy:
   case nir_intrinsic_ddy_fine:
   case nir_intrinsic_ddy_coarse:
      return derivative(e, intr, c, 2, intr->intrinsic == nir_intrinsic_ddy_coarse);
   case nir_intrinsic_load_local_invocation_index:
      return ir_add(b, e->first_lane, silk_ir_sequence(b, 0, 1, b->lanes));
   case nir_intrinsic_load_workgroup_id:
      return silk_ir_load(b, b->i32, e->call,
                          offsetof(struct silk_shade_call, workgroup) + sizeof(uint32_t) * c);
   case nir_intrinsic_load_num_workgroups:
      return silk_ir_load(b, b->i32, e->call,
                          offsetof(struct silk_shade_call, workgroup_count) + sizeof(uint32_t) * c);
   case nir_intrinsic_load_subgroup_invocation:
      return silk_ir_sequence(b, 0, 1, b->lanes);
   case nir_intrinsic_as_uniform:
      return silk_ir_lane(b, silk_get_int(e, source, c), ir_int(b, 0));
   case nir_intrinsic_read_first_invocation:
      return silk_ir_lane(b, silk_get_int(e, source, c), silk_first_lane(e, silk_live_lanes(e)));
   case nir_intrinsic_read_invocation:
      return silk_ir_lane(b, silk_get_int(e, source, c),
                          ir_and_imm(b, silk_get_uniform(e, intr->src[1]), b->lanes - 1));
   case nir_intrinsic_ballot:
      return c ? ir_int(b, 0)
               : silk_ir_ballot(b, ir_and(b, silk_get_int(e, source, 0), silk_live_lanes(e)));
   case nir_intrinsic_vote_any:
      return silk_ir_any(b, ir_and(b, silk_get_int(e, source, 0), silk_live_lanes(e)));
   case nir_intrinsic_vote_all:
      return ir_not(b, silk_ir_any(b, ir_and(b, ir_not(b, silk_get_int(e, source, 0)),
                                             silk_live_lanes(e))));
   default:
      return NULL;
   }
}

static void
read_clock(struct silk_emitter *e, const nir_def *def)
{
   ir_value ticks = silk_ir_intrinsic(e->b, "llvm.readcyclecounter", NULL, 0, NULL, 0);
   for (unsigned c = 0; c < def->num_components; c++)
      silk_set_value(e, def, c,
                     silk_ir_resize(e->b, ir_shr_imm(e->b, ticks, 32 * c), def->bit_size, false));
}

static void
compute_value(struct silk_emitter *e, const nir_intrinsic_instr *intr)
{
   const nir_intrinsic_info *kind = &nir_intrinsic_infos[intr->intrinsic];
   for (unsigned c = 0; c < (kind->has_dest ? intr->def.num_components : 1); c++) {
      ir_value value = find_value(e, intr, c);
      if (value)
         silk_set_value(e, &intr->def, c,
                        silk_ir_is_float(value)
                           ? value
                           : silk_ir_resize(e->b, value, intr->def.bit_size, false));
      else
         silk_emit_unknown(e, kind->has_dest ? &intr->def : NULL, kind->name);
   }
}

void
silk_emit_intrinsic(struct silk_emitter *e, const nir_intrinsic_instr *intr)
{
   switch (intr->intrinsic) {
   case nir_intrinsic_store_output:
      silk_set_output(e, nir_intrinsic_base(intr), silk_get_float(e, intr->src[0].ssa, 0));
      break;
   case nir_intrinsic_store_preamble:
      store_preamble(e, intr);
      break;
   case nir_intrinsic_terminate:
   case nir_intrinsic_demote:
      discard(e, LLVMConstAllOnes(e->b->i1));
      break;
   case nir_intrinsic_terminate_if:
   case nir_intrinsic_demote_if:
      discard(e, silk_get_int(e, intr->src[0].ssa, 0));
      break;
   case nir_intrinsic_barrier:
      barrier(e, intr);
      break;
   case nir_intrinsic_shader_clock:
      read_clock(e, &intr->def);
      break;
   default:
      if (nir_intrinsic_has_image_dim(intr))
         silk_emit_image(e, intr);
      else if (!silk_emit_memory(e, intr))
         compute_value(e, intr);
      break;
   }
}
