/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/program.h"

#include "compiler/nir/nir.h"
#include "gallivm/lp_bld_const.h"
#include "gallivm/lp_bld_coro.h"
#include "gallivm/lp_bld_flow.h"
#include "gallivm/lp_bld_intr.h"
#include "gallivm/lp_bld_logic.h"
#include "gallivm/lp_bld_nir.h"
#include "gallivm/lp_bld_swizzle.h"

#include "jit/sampler.h"

static_assert(offsetof(struct silk_shade_call, bindings) == 0 &&
                 offsetof(struct silk_compute_call, bindings) == 0,
              "build_body() reads the bindings of either call");

/* Translates the shader for the lanes of `active`, and returns those that it did not discard. */
static LLVMValueRef
build_body(struct silk_builder *b, const struct silk_variant *variant,
           struct lp_build_tgsi_params params, LLVMValueRef active, LLVMValueRef (*outputs)[4])
{
   struct silk_sampler sampler;
   silk_sampler_init(&sampler, b, variant);
   if (variant->shader->nir->info.stage != MESA_SHADER_COMPUTE)
      sampler.fetches = silk_build_argument(b, pointer, silk_shade_call, fetches);
   struct lp_build_image_soa *image =
      lp_bld_llvm_image_soa_create(variant->key.images, variant->shader->info.images);

   struct lp_build_mask_context mask;
   params.type = b->floats.type;
   params.mask = &mask;
   params.kernel_args = silk_build_argument(b, pointer, silk_bindings, uniforms);
   params.consts_ptr = silk_build_argument(b, pointer, silk_bindings, constants);
   params.ssbo_ptr = silk_build_argument(b, pointer, silk_bindings, storage);
   params.resources_ptr = silk_build_argument(b, pointer, silk_bindings, descriptors);
   params.resources_type = silk_descriptors_type(b, &variant->shader->info);
   params.sampler = &sampler.base;
   params.image = image;

   /* gallivm takes the shader out of SSA form as it goes. */
   nir_shader *nir = nir_shader_clone(NULL, variant->shader->nir);
   lp_build_mask_begin(&mask, b->gallivm, params.type, active);
   lp_build_nir_soa(b->gallivm, nir, &params, outputs);
   ralloc_free(nir);

   lp_bld_llvm_image_soa_destroy(image);
   silk_sampler_finish(&sampler);
   return lp_build_mask_end(&mask);
}

struct reg_sets {
   BITSET_DECLARE(read, SILK_MAX_INPUT_REGS);
   BITSET_DECLARE(written, SILK_MAX_OUTPUT_REGS);
};

static void
find_regs(const nir_shader *nir, struct reg_sets *regs)
{
   nir_foreach_block (block, nir_shader_get_entrypoint(nir)) {
      nir_foreach_instr (instr, block) {
         if (instr->type != nir_instr_type_intrinsic)
            continue;
         const nir_intrinsic_instr *intr = nir_instr_as_intrinsic(instr);
         const bool load = intr->intrinsic == nir_intrinsic_load_input;
         if (load || intr->intrinsic == nir_intrinsic_store_output) {
            BITSET_WORD *set = load ? regs->read : regs->written;
            BITSET_SET(set, 4 * nir_intrinsic_base(intr) + nir_intrinsic_component(intr));
         }
      }
   }
}

static void
build_regs_function(struct silk_builder *b, const struct silk_code *code)
{
   const struct silk_variant *variant = (const struct silk_variant *)code;
   const struct silk_shader_info *info = &variant->shader->info;
   LLVMValueRef in = silk_build_argument(b, pointer, silk_shade_call, in);
   LLVMValueRef out = silk_build_argument(b, pointer, silk_shade_call, out);
   LLVMValueRef lanes = silk_build_argument(b, i32, silk_shade_call, lanes);

   struct lp_build_loop_state loop;
   lp_build_loop_begin(&loop, b->gallivm, lp_build_const_int32(b->gallivm, 0));
   in = silk_build_element(b, in, loop.counter);
   out = silk_build_element(b, out, loop.counter);

   struct reg_sets regs = {0};
   find_regs(variant->shader->nir, &regs);
   LLVMValueRef inputs[DIV_ROUND_UP(SILK_MAX_INPUT_REGS, 4)][4] = {0};
   LLVMValueRef outputs[SILK_MAX_OUTPUT_REGS / 4][4] = {0};
   unsigned reg;
   BITSET_FOREACH_SET (reg, regs.read, SILK_MAX_INPUT_REGS)
      inputs[reg / 4][reg % 4] =
         silk_build_load(b, b->floats.vec_type, in, reg * sizeof(silk_soa_reg));
   BITSET_FOREACH_SET (reg, regs.written, SILK_MAX_OUTPUT_REGS)
      outputs[reg / 4][reg % 4] = lp_build_alloca(b->gallivm, b->floats.vec_type, "output");

   /* Idle lanes hold valid inputs, so only side effects need them masked. A constant mask folds
    * away, and keeps a helper lane's result from depending on what shares its vector. */
   LLVMValueRef active = lp_build_const_int_vec(b->gallivm, b->ints.type, -1);
   if (info->side_effects)
      active = silk_build_load(b, b->ints.vec_type, in, SILK_IN_ACTIVE * sizeof(silk_soa_reg));

   const struct lp_build_tgsi_params params = {.inputs = (const LLVMValueRef(*)[4])inputs};
   LLVMValueRef alive = build_body(b, variant, params, active, outputs);

   BITSET_FOREACH_SET (reg, regs.written, SILK_MAX_OUTPUT_REGS) {
      LLVMValueRef value = silk_build_load(b, b->floats.vec_type, outputs[reg / 4][reg % 4], 0);
      silk_build_store(b, value, out, reg * sizeof(silk_soa_reg));
   }
   if (info->discards)
      silk_build_store(b, alive, out, SILK_OUT_ALIVE * sizeof(silk_soa_reg));
   lp_build_loop_end_cond(&loop, lanes, lp_build_const_int32(b->gallivm, (int)code->lanes),
                          LLVMIntUGE);
}

static void
build_invocations(struct silk_builder *b, const struct silk_variant *variant,
                  const struct lp_build_coro_suspend_info *barrier)
{
   const uint16_t *size = variant->shader->nir->info.workgroup_size;
   LLVMValueRef steps[SILK_SUBGROUP];
   for (unsigned i = 0; i < variant->code.lanes; i++)
      steps[i] = lp_build_const_int32(b->gallivm, (int)i);
   LLVMValueRef first = silk_build_argument(b, i32, silk_compute_call, first_invocation);
   LLVMValueRef rest = LLVMBuildAdd(b->ir, lp_build_broadcast_scalar(&b->ints, first),
                                    LLVMConstVector(steps, variant->code.lanes), "");

   struct lp_bld_tgsi_system_values values = {0};
   for (unsigned axis = 0; axis < 3; axis++) {
      LLVMValueRef extent = lp_build_const_int_vec(b->gallivm, b->ints.type, size[axis]);
      values.thread_id[axis] = LLVMBuildURem(b->ir, rest, extent, "");
      rest = LLVMBuildUDiv(b->ir, rest, extent, "");
      values.block_size[axis] = lp_build_const_int32(b->gallivm, size[axis]);
      values.block_id[axis] = silk_build_argument(b, i32, silk_compute_call, workgroup[axis]);
      values.grid_size[axis] =
         silk_build_argument(b, i32, silk_compute_call, workgroup_count[axis]);
   }

   const struct lp_build_tgsi_params params = {
      .system_values = &values,
      .shared_ptr = silk_build_argument(b, pointer, silk_compute_call, shared),
      .coro = barrier,
   };
   build_body(b, variant, params, lp_build_cmp(&b->ints, PIPE_FUNC_EQUAL, rest, b->ints.zero),
              NULL);
}

static void
build_compute(struct silk_builder *b, const struct silk_code *code)
{
   build_invocations(b, (const struct silk_variant *)code, NULL);
}

/* With barriers the body is an LLVM coroutine, which suspends at each one and at its end. */
static void
build_compute_start(struct silk_builder *b, const struct silk_code *code)
{
   struct gallivm_state *gallivm = b->gallivm;
   LLVMTypeRef type = LLVMFunctionType(b->pointer, &b->pointer, 1, 0);
   LLVMValueRef coroutine = LLVMAddFunction(gallivm->module, "invocations", type);
   lp_build_coro_add_presplit(coroutine);
   silk_build_store(b, LLVMBuildCall2(b->ir, type, coroutine, &b->call, 1, ""),
                    silk_build_argument(b, pointer, silk_compute_call, paused), 0);
   LLVMBasicBlockRef caller = LLVMGetInsertBlock(b->ir);

   LLVMPositionBuilderAtEnd(b->ir,
                            LLVMAppendBasicBlockInContext(gallivm->context, coroutine, "entry"));
   struct silk_builder inner = *b;
   inner.call = LLVMGetParam(coroutine, 0);
   LLVMValueRef id = lp_build_coro_id(gallivm);
   LLVMValueRef handle = lp_build_coro_begin_alloc_mem(gallivm, id);
   const struct lp_build_coro_suspend_info exits = {
      .suspend = LLVMAppendBasicBlockInContext(gallivm->context, coroutine, "suspend"),
      .cleanup = LLVMAppendBasicBlockInContext(gallivm->context, coroutine, "cleanup"),
   };
   build_invocations(&inner, (const struct silk_variant *)code, &exits);
   lp_build_coro_suspend_switch(gallivm, &exits, NULL, true);

   LLVMPositionBuilderAtEnd(b->ir, exits.cleanup);
   lp_build_coro_free_mem(gallivm, id, handle);
   LLVMBuildBr(b->ir, exits.suspend);
   LLVMPositionBuilderAtEnd(b->ir, exits.suspend);
   lp_build_coro_end(gallivm, handle);
   LLVMBuildRet(b->ir, handle);
   LLVMPositionBuilderAtEnd(b->ir, caller);
}

static void
build_compute_resume(struct silk_builder *b, UNUSED const struct silk_code *code)
{
   LLVMValueRef paused = silk_build_argument(b, pointer, silk_compute_call, paused);
   LLVMValueRef handle = silk_build_load(b, b->pointer, paused, 0);
   struct lp_build_if_state done;
   lp_build_if(&done, b->gallivm, lp_build_coro_done(b->gallivm, handle));
   lp_build_coro_destroy(b->gallivm, handle);
   silk_build_store(b, LLVMConstNull(b->pointer), paused, 0);
   lp_build_else(&done);
   lp_build_coro_resume(b->gallivm, handle);
   lp_build_endif(&done);
}

void
silk_program_choose_builders(struct silk_variant *variant)
{
   const struct shader_info *nir_info = &variant->shader->nir->info;
   struct silk_code *code = &variant->code;
   if (nir_info->stage != MESA_SHADER_COMPUTE) {
      code->build_run = build_regs_function;
   } else if (nir_info->uses_control_barrier) {
      code->build_run = build_compute_start;
      code->build_other = build_compute_resume;
   } else {
      code->build_run = build_compute;
   }
}
