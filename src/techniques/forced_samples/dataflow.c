/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/forced_samples/dataflow.h"

#include "compiler/nir/nir.h"

#include "base/memory.h"
#include "techniques/slots.h"

static_assert(sizeof(struct silk_dataflow) <= sizeof(((struct silk_shader_state *)0)->notes[0]),
              "it is kept in a shader's notes");

/* What a value comes from. The bits below these are texture units. */
#define VARIES     BITFIELD64_BIT(32) /* something that changes across a primitive */
#define FLAT_INPUT BITFIELD64_BIT(33) /* a flat varying, by no more than integer arithmetic */
#define NUMBER     BITFIELD64_BIT(34) /* such an integer, converted and perhaps scaled */

struct scan {
   const struct silk_shader_info *info;
   uint64_t *origins; /* by value */
   uint64_t arrays;   /* of all that is stored in variables */
   uint64_t operands; /* of the instruction in hand */
   uint64_t color;
   struct silk_dataflow found;
};

static bool
add_operand(nir_src *source, void *data)
{
   struct scan *scan = data;
   scan->operands |= scan->origins[source->ssa->index];
   return true;
}

static uint64_t
origin_of_input(const struct silk_shader_info *info, unsigned reg)
{
   for (const struct silk_varying *g = info->varyings; g < info->varyings + info->varying_count;
        g++) {
      if (reg - g->reg < 4 && g->interpolation == SILK_FLAT)
         return FLAT_INPUT;
   }
   return reg == SILK_IN_FRONT ? 0 : VARIES;
}

static bool
is_constant(nir_alu_src source, bool is_bound)
{
   if (!nir_src_is_const(source.src))
      return false;
   if (!is_bound)
      return true;
   const uint64_t bits = nir_src_comp_as_uint(source.src, source.swizzle[0]);
   return bits == 0 || bits == fui(1);
}

/* Colours are compared too, but with fixed thresholds, or for being exactly black or opaque. */
static bool
decides(const nir_alu_instr *alu)
{
   switch (alu->op) {
   case nir_op_flt:
   case nir_op_fge:
   case nir_op_slt:
   case nir_op_sge:
      return !is_constant(alu->src[0], false) && !is_constant(alu->src[1], false);
   case nir_op_feq:
   case nir_op_fneu:
      return !is_constant(alu->src[0], true) && !is_constant(alu->src[1], true) &&
             !nir_alu_srcs_equal(alu, alu, 0, 1);
   case nir_op_f2i32:
   case nir_op_f2u32:
   case nir_op_ffloor:
   case nir_op_ftrunc:
   case nir_op_fround_even:
      return true;
   default:
      return false;
   }
}

static uint64_t
visit_alu(struct scan *scan, const nir_alu_instr *alu)
{
   const uint64_t operands = scan->operands;
   if (decides(alu))
      scan->found.decisive_units |= (uint32_t)operands;

   switch (alu->op) {
   case nir_op_i2f32:
   case nir_op_u2f32:
   case nir_op_unpack_unorm_4x8:
      return operands & FLAT_INPUT ? operands | NUMBER : operands;
   case nir_op_fmul:
   case nir_op_fdiv:
   case nir_op_fadd:
   case nir_op_ffma:
   case nir_op_fneg:
   case nir_op_ffloor:
   case nir_op_fsat:
      return operands & ~FLAT_INPUT;
   default:
      return nir_alu_type_get_base_type(nir_op_infos[alu->op].output_type) == nir_type_float
                ? operands & ~(FLAT_INPUT | NUMBER)
                : operands;
   }
}

static int32_t
uniform_offset(nir_def *value)
{
   const nir_scalar source = nir_scalar_resolved(value, 0);
   if (!nir_scalar_is_intrinsic(source) ||
       nir_scalar_intrinsic_op(source) != nir_intrinsic_load_push_constant)
      return -1;
   return (int32_t)(nir_src_as_uint(nir_instr_as_intrinsic(source.def->parent_instr)->src[0]) +
                    4 * source.comp);
}

static uint64_t
visit_intrinsic(struct scan *scan, const nir_intrinsic_instr *intr)
{
   switch (intr->intrinsic) {
   case nir_intrinsic_load_input:
      return origin_of_input(scan->info, nir_intrinsic_base(intr));
   case nir_intrinsic_store_deref:
      scan->arrays |= scan->operands;
      return 0;
   case nir_intrinsic_load_deref:
      return (scan->arrays | scan->operands) & ~(FLAT_INPUT | NUMBER);
   case nir_intrinsic_store_output:
      if (nir_intrinsic_base(intr) == SILK_OUT_DEPTH)
         scan->found.decisive_units |= (uint32_t)scan->operands;
      if (nir_intrinsic_base(intr) < SILK_OUT_COLORS + 3) {
         scan->color |= scan->operands;
         scan->found.color_uniforms_B[nir_intrinsic_base(intr)] = uniform_offset(intr->src[0].ssa);
      }
      return 0;
   default:
      return scan->operands & ~(FLAT_INPUT | NUMBER);
   }
}

static uint64_t
visit_texture(struct scan *scan, const nir_tex_instr *tex)
{
   if (nir_tex_instr_is_query(tex))
      return 0;
   const bool is_indexed = nir_tex_instr_src_index(tex, nir_tex_src_texture_offset) >= 0;
   scan->found.decisive_units |= (uint32_t)scan->operands;
   return (scan->operands & VARIES) | (uint32_t)((is_indexed ? ~0u : 1u) << tex->texture_index);
}

/* Returns whether any origin has grown, which a loop may carry back. */
static bool
visit_all(struct scan *scan, nir_function_impl *impl)
{
   bool has_grown = false;
   nir_foreach_block (block, impl) {
      nir_foreach_instr (instr, block) {
         scan->operands = 0;
         nir_foreach_src(instr, add_operand, scan);
         const uint64_t origin =
            instr->type == nir_instr_type_alu   ? visit_alu(scan, nir_instr_as_alu(instr))
            : instr->type == nir_instr_type_tex ? visit_texture(scan, nir_instr_as_tex(instr))
            : instr->type == nir_instr_type_intrinsic
               ? visit_intrinsic(scan, nir_instr_as_intrinsic(instr))
               : scan->operands;
         const nir_def *def = nir_instr_def(instr);
         if (def && (origin & ~scan->origins[def->index])) {
            scan->origins[def->index] |= origin;
            has_grown = true;
         }
      }
   }
   return has_grown;
}

/* Without memory, every texel is taken for data. */
void
silk_scan_dataflow(const struct silk_shader *shader, uint32_t *notes)
{
   struct scan scan = {&shader->info, silk_calloc(shader->program->size + 1, sizeof(uint64_t)),
                       .found.color_uniforms_B = {-1, -1, -1}};
   while (scan.origins && visit_all(&scan, nir_shader_get_entrypoint(shader->program->nir))) {
   }
   scan.found.decisive_units |= scan.origins ? 0 : ~0u;
   scan.found.is_flat = scan.origins && !(scan.color & VARIES);
   scan.found.is_numbered = scan.found.is_flat && (scan.color & NUMBER);
   memcpy(notes, &scan.found, sizeof(scan.found));
   free(scan.origins);
}

struct silk_dataflow
silk_dataflow_of(const struct silk_stage *stage)
{
   struct silk_dataflow dataflow = {0};
   if (stage->state)
      memcpy(&dataflow, stage->state->notes[SILK_SLOT_FORCED_SAMPLES], sizeof(dataflow));
   return dataflow;
}
