/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/emit/emitter.h"

#include "base/log.h"

static LLVMTypeRef
scalar_type(const struct silk_emitter *e, unsigned bits, bool is_float)
{
   return is_float && bits >= 32 ? (bits == 64 ? e->b->f64 : e->b->f32)
                                 : LLVMIntTypeInContext(e->b->context, bits);
}

bool
silk_is_rebuilt(const nir_instr *instr)
{
   if (instr->type != nir_instr_type_intrinsic)
      return instr->type == nir_instr_type_load_const || instr->type == nir_instr_type_undef;
   const nir_intrinsic_op op = nir_instr_as_intrinsic(instr)->intrinsic;
   return op == nir_intrinsic_load_push_constant || op == nir_intrinsic_load_preamble ||
          op == nir_intrinsic_load_input;
}

static ir_value
rebuild(struct silk_emitter *e, const nir_def *def, unsigned component, bool is_float)
{
   struct silk_builder *b = e->b;
   const nir_instr *instr = def->parent_instr;
   if (instr->type != nir_instr_type_intrinsic) {
      const uint64_t bits =
         instr->type == nir_instr_type_undef
            ? 0
            : nir_const_value_as_uint(nir_instr_as_load_const(instr)->value[component],
                                      def->bit_size);
      return LLVMConstInt(scalar_type(e, def->bit_size, false), bits, false);
   }

   const nir_intrinsic_instr *load = nir_instr_as_intrinsic(instr);
   const size_t base = nir_intrinsic_base(load), step_B = def->bit_size == 64 ? 8 : 4;
   if (load->intrinsic == nir_intrinsic_load_input && e->in_regs)
      return silk_ir_get(b, e->in_regs[base]);
   if (load->intrinsic == nir_intrinsic_load_input)
      return silk_ir_load(b, is_float ? b->floats : b->ints, e->in, base * sizeof(silk_soa_reg));
   LLVMTypeRef type = scalar_type(e, MAX2(def->bit_size, 32), is_float && def->bit_size >= 32);
   if (load->intrinsic == nir_intrinsic_load_push_constant)
      return silk_ir_load(b, type, e->uniforms,
                          base + nir_src_as_uint(load->src[0]) + component * step_B);
   ir_value value =
      silk_ir_load(b, type, e->scratch,
                   offsetof(struct silk_shader_scratch, preamble) + 4 * base + component * step_B);
   return def->bit_size < 32 ? silk_ir_resize(b, value, def->bit_size, false) : value;
}

static ir_value
get(struct silk_emitter *e, const nir_def *def, unsigned component, bool is_float)
{
   const nir_scalar source = nir_scalar_resolved((nir_def *)def, component);
   if (silk_is_rebuilt(source.def->parent_instr))
      return rebuild(e, source.def, source.comp, is_float);
   const struct silk_ssa *ssa = &e->ssa[def->index];
   return ssa->is_in_variables ? silk_ir_get(e->b, ssa->components[component])
                               : ssa->components[component];
}

ir_value
silk_get_int(struct silk_emitter *e, const nir_def *def, unsigned component)
{
   return silk_ir_as_int(e->b, get(e, def, component, false));
}

ir_value
silk_get_float(struct silk_emitter *e, const nir_def *def, unsigned component)
{
   return silk_ir_as_float(e->b, get(e, def, component, true));
}

ir_value
silk_get_uniform(struct silk_emitter *e, nir_src src)
{
   ir_value value = silk_get_int(e, src.ssa, 0);
   return silk_ir_length(value)
             ? silk_ir_lane(e->b, value, silk_first_lane(e, silk_get_mask(e, e->exec)))
             : value;
}

void
silk_set_value(struct silk_emitter *e, const nir_def *def, unsigned component, ir_value value)
{
   struct silk_ssa *ssa = &e->ssa[def->index];
   assert(silk_ir_bits(value) == def->bit_size);
   if (!def->divergent)
      value = silk_ir_lane(e->b, value, ir_int(e->b, 0));
   if (!ssa->components)
      ssa->components = ralloc_array(e->ssa, ir_value, def->num_components);
   if (ssa->is_in_variables)
      silk_ir_set(e->b, ssa->components[component], value);
   else
      ssa->components[component] = value;
}

void
silk_set_output(struct silk_emitter *e, size_t reg, ir_value value)
{
   value = ir_vector(e->b, value);
   if (e->out_regs)
      silk_ir_set(e->b, e->out_regs[reg], value);
   else
      silk_ir_store(e->b, value, e->out, reg * sizeof(silk_soa_reg));
   if (e->repeat.palette && e->repeat.outputs[reg])
      silk_ir_set(e->b, e->repeat.outputs[reg], value);
}

void
silk_emit_unknown(struct silk_emitter *e, const nir_def *def, const char *name)
{
   silk_warn_once("a shader gives a wrong result: the compiler lacks the operation %s", name);
   for (unsigned c = 0; def && c < def->num_components; c++)
      silk_set_value(e, def, c, LLVMConstNull(scalar_type(e, def->bit_size, false)));
}

void
silk_keep_in_variables(struct silk_emitter *e, const nir_def *def)
{
   LLVMTypeRef type = scalar_type(e, def->bit_size, def->divergent);
   struct silk_ssa *ssa = &e->ssa[def->index];
   *ssa = (struct silk_ssa){ralloc_array(e->ssa, ir_value, def->num_components), true};
   for (unsigned c = 0; c < def->num_components; c++)
      ssa->components[c] =
         silk_ir_variable(e->b,
                          LLVMConstNull(def->divergent ? LLVMVectorType(type, e->b->lanes) : type));
}

static ir_value
as_stored(struct silk_emitter *e, ir_value mask)
{
   mask = ir_vector(e->b, mask);
   return silk_ir_is_in_signs(e->b, mask) ? silk_ir_signs(e->b, mask) : mask;
}

ir_value
silk_mask_variable(struct silk_emitter *e, ir_value initial)
{
   return silk_ir_variable(e->b, as_stored(e, initial));
}

ir_value
silk_get_mask(struct silk_emitter *e, ir_value variable)
{
   ir_value stored = silk_ir_get(e->b, variable);
   return silk_ir_bits(stored) == 1 ? stored : ir_lt_imm(e->b, stored, 0);
}

void
silk_set_mask(struct silk_emitter *e, ir_value variable, ir_value mask)
{
   silk_ir_set(e->b, variable, as_stored(e, mask));
}

ir_value
silk_live_lanes(struct silk_emitter *e)
{
   ir_value exec = silk_get_mask(e, e->exec);
   return e->facts->discards && e->facts->masks_lanes
             ? ir_and(e->b, exec, silk_get_mask(e, e->alive))
             : exec;
}

ir_value
silk_first_lane(struct silk_emitter *e, ir_value mask)
{
   struct silk_builder *b = e->b;
   ir_value bits = ir_or_imm(b, silk_ir_ballot(b, mask), 1u << (b->lanes - 1));
   return silk_ir_intrinsic(b, "llvm.cttz", &b->i32, 1, (ir_value[]){bits, LLVMConstAllOnes(b->i1)},
                            2);
}
