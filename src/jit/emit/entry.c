/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/emit/entry.h"

#include "jit/emit/flow.h"
#include "jit/emit/repeat.h"
#include "jit/sampler/fetch.h"

/* Larger arrays come from the heap, as the stack may be that of any thread of the program. */
#define MAX_STACK_ARRAYS_B 32768

static ir_value
constant_data(struct silk_builder *b, const nir_shader *nir)
{
   ir_value known = LLVMGetNamedGlobal(b->module, "constants");
   if (known || !nir->constant_data_size)
      return known;
   ir_value parts[] = {LLVMConstStringInContext(b->context, nir->constant_data,
                                                nir->constant_data_size, true),
                       LLVMConstNull(LLVMArrayType(b->i8, 64))};
   ir_value padded = LLVMConstStructInContext(b->context, parts, 2, true),
            global = LLVMAddGlobal(b->module, LLVMTypeOf(padded), "constants");
   LLVMSetInitializer(global, padded);
   LLVMSetGlobalConstant(global, true);
   LLVMSetLinkage(global, LLVMPrivateLinkage);
   return global;
}

static struct silk_emitter
make_emitter(struct silk_builder *b, const nir_shader *nir, const struct silk_emit_facts *facts)
{
   ir_value call = LLVMGetParam(b->function, 0);
   return (struct silk_emitter){
      .b = b,
      .nir = nir,
      .facts = facts,
      .call = call,
      .scratch = ir_member(b, pointer, call, silk_shade_call, scratch),
      .uniforms = ir_member(b, pointer, call, silk_shade_call, bindings.uniforms),
      .constants = constant_data(b, nir),
   };
}

/* Returns from the function if there is no memory. */
static ir_value
allocate(struct silk_emitter *e, ir_value size_B)
{
   struct silk_builder *b = e->b;
   LLVMTypeRef type = LLVMFunctionType(b->pointer, (LLVMTypeRef[]){b->pointer, b->i64}, 2, false);
   ir_value memory =
      LLVMBuildCall2(b->ir, type, ir_member(b, pointer, e->call, silk_shade_call, allocate),
                     (ir_value[]){e->scratch, size_B}, 2, "");
   LLVMBasicBlockRef go_on = silk_ir_if_rarely(b, LLVMBuildIsNull(b->ir, memory, ""));
   LLVMBuildRetVoid(b->ir);
   LLVMPositionBuilderAtEnd(b->ir, go_on);
   return memory;
}

static size_t
arrays_size(const struct silk_emitter *e)
{
   return (size_t)align(e->nir->scratch_size, 4) * e->b->lanes;
}

static void
point_at_lanes(struct silk_emitter *e, ir_value first_lane)
{
   struct silk_builder *b = e->b;
   ir_value offset_B = ir_shl_imm(b, first_lane, 2);
   e->first_lane = first_lane;
   e->in = silk_ir_address(b, ir_member(b, pointer, e->call, silk_shade_call, in), offset_B);
   e->out = silk_ir_address(b, ir_member(b, pointer, e->call, silk_shade_call, out), offset_B);
}

/* The idle lanes of a vertex or fragment shader hold valid inputs, and are mostly left to run. Then
 * the mask folds away, and a helper lane's result does not depend on what shares its vector. */
static ir_value
active_lanes(struct silk_emitter *e)
{
   struct silk_builder *b = e->b;
   const gl_shader_stage stage = e->nir->info.stage;
   if (stage != MESA_SHADER_VERTEX && stage != MESA_SHADER_FRAGMENT)
      return ir_lt(b, ir_add(b, e->first_lane, silk_ir_sequence(b, 0, 1, b->lanes)),
                   ir_member(b, i32, e->call, silk_shade_call, lanes));
   return e->facts->masks_lanes
             ? ir_lt_imm(b, silk_ir_load(b, b->ints, e->in, SILK_IN_ACTIVE * sizeof(silk_soa_reg)),
                         0)
             : LLVMConstAllOnes(b->i1);
}

static void
make_requests(struct silk_emitter *e, nir_function_impl *impl)
{
   memset(e->requests, 0, sizeof(e->requests));
   nir_foreach_block (block, impl) {
      nir_foreach_instr (instr, block) {
         const nir_tex_instr *tex =
            instr->type == nir_instr_type_tex ? nir_instr_as_tex(instr) : NULL;
         if (tex && tex->sampler_dim == GLSL_SAMPLER_DIM_MS && !e->requests[tex->texture_index])
            e->requests[tex->texture_index] = silk_new_request(e->b);
      }
   }
}

void
silk_emit_vector(struct silk_emitter *e, ir_value active)
{
   struct silk_builder *b = e->b;
   const bool is_compute = e->nir->info.stage == MESA_SHADER_COMPUTE;
   e->exec = silk_mask_variable(e, active);
   e->alive = silk_mask_variable(e, active);
   e->iterations = silk_ir_variable(b, ir_int(b, is_compute ? SILK_MAX_COMPUTE_ITERATIONS
                                                            : SILK_MAX_ITERATIONS));
   e->shader_end = silk_ir_block(b);
   if (!LLVMIsConstant(active))
      silk_ir_jump_if(b, ir_not(b, silk_ir_any(b, active)), e->shader_end);

   /* What a shader reads before it writes must not depend on what the thread ran before. */
   if (e->arrays)
      LLVMBuildMemSet(b->ir, e->arrays, LLVMConstNull(b->i8),
                      LLVMConstInt(b->i64, arrays_size(e), false), 64);
   make_requests(e, nir_shader_get_entrypoint(e->nir));
   silk_emit_function(e, nir_shader_get_entrypoint(e->nir));
   silk_ir_enter(b, e->shader_end);
}

static bool
has_barriers(const nir_shader *nir)
{
   const uint16_t *size = nir->info.workgroup_size;
   return nir->info.uses_control_barrier &&
          (nir->info.stage == MESA_SHADER_TESS_CTRL ||
           (nir->info.stage == MESA_SHADER_COMPUTE && size[0] * size[1] * size[2] > 1));
}

struct silk_emitter
silk_begin_entry(struct silk_builder *b, const char *name, nir_shader *nir,
                 const struct silk_emit_facts *facts)
{
   silk_ir_function(b, name,
                    LLVMFunctionType(LLVMVoidTypeInContext(b->context), &b->pointer, 1, false));
   struct silk_emitter e = make_emitter(b, nir, facts);
   if (nir_shader_get_entrypoint(nir)->preamble) {
      LLVMBasicBlockRef end =
         silk_ir_if(b, ir_eq_imm(b, ir_member(b, i32, e.scratch, silk_shader_scratch, has_preamble),
                                 0));
      e.exec = silk_mask_variable(&e, LLVMConstAllOnes(b->i1));
      make_requests(&e, nir_shader_get_preamble(nir));
      silk_emit_function(&e, nir_shader_get_preamble(nir));
      silk_ir_store(b, ir_int(b, 1), e.scratch, offsetof(struct silk_shader_scratch, has_preamble));
      silk_ir_enter(b, end);
   }

   silk_prepare_repeats(&e);
   e.fetches = silk_ir_variable(b, LLVMConstNull(b->i64));
   if (!nir->scratch_size || has_barriers(nir))
      return e;
   if (arrays_size(&e) > MAX_STACK_ARRAYS_B) {
      e.arrays = allocate(&e, LLVMConstInt(b->i64, arrays_size(&e), false));
   } else {
      e.arrays = silk_ir_allocate(b, LLVMArrayType(b->i8, arrays_size(&e)));
      LLVMSetAlignment(e.arrays, 64);
   }
   return e;
}

void
silk_end_entry(struct silk_emitter *e)
{
   struct silk_builder *b = e->b;
   if (e->facts->textures) {
      ir_value total = ir_add(b, ir_member(b, i64, e->scratch, silk_shader_scratch, fetches),
                              silk_ir_get(b, e->fetches));
      silk_ir_store(b, total, e->scratch, offsetof(struct silk_shader_scratch, fetches));
   }
   LLVMBuildRetVoid(b->ir);
}

/* Takes the call, a first lane, and where to put its frame, which stays NULL without memory. A
 * frame starts with the function that resumes it, or with NULL once it has ended. */
static ir_value
emit_coroutine(struct silk_builder *b, const nir_shader *nir, const struct silk_emit_facts *facts)
{
   ir_value function =
      silk_ir_function(b, "vector",
                       LLVMFunctionType(LLVMVoidTypeInContext(b->context),
                                        (LLVMTypeRef[]){b->pointer, b->i32, b->pointer}, 3, false));
   LLVMSetLinkage(function, LLVMInternalLinkage);
   LLVMAddAttributeAtIndex(
      function, LLVMAttributeFunctionIndex,
      LLVMCreateEnumAttribute(b->context, LLVMGetEnumAttributeKindForName("presplitcoroutine", 17),
                              0));
   struct silk_emitter e = make_emitter(b, nir, facts);
   ir_value null = LLVMConstNull(b->pointer),
            none = LLVMConstNull(LLVMTokenTypeInContext(b->context));
   ir_value id = silk_ir_intrinsic(b, "llvm.coro.id", NULL, 0,
                                   (ir_value[]){ir_int(b, 64), null, null, null}, 4);
   e.arrays = nir->scratch_size ? allocate(&e, LLVMConstInt(b->i64, arrays_size(&e), false)) : NULL;
   ir_value memory = allocate(&e, silk_ir_intrinsic(b, "llvm.coro.size", &b->i64, 1, NULL, 0));
   ir_value frame = silk_ir_intrinsic(b, "llvm.coro.begin", NULL, 0, (ir_value[]){id, memory}, 2);
   silk_ir_store(b, frame, LLVMGetParam(function, 2), 0);

   e.suspended = silk_ir_block(b);
   point_at_lanes(&e, LLVMGetParam(function, 1));
   silk_emit_vector(&e, active_lanes(&e));
   silk_ir_intrinsic(b, "llvm.coro.suspend", NULL, 0, (ir_value[]){none, LLVMConstAllOnes(b->i1)},
                     2);
   silk_ir_enter(b, e.suspended);
   silk_ir_intrinsic(b, "llvm.coro.end", NULL, 0, (ir_value[]){frame, LLVMConstNull(b->i1), none},
                     3);
   LLVMBuildRetVoid(b->ir);
   return function;
}

static struct silk_lane_loop
begin_lanes(struct silk_emitter *e)
{
   const struct silk_lane_loop loop = silk_ir_begin_lanes(e->b);
   point_at_lanes(e, loop.first_lane);
   return loop;
}

static void
end_lanes(struct silk_emitter *e, struct silk_lane_loop loop)
{
   silk_ir_end_lanes(e->b, loop, ir_member(e->b, i32, e->call, silk_shade_call, lanes));
}

static void
run_coroutines(struct silk_emitter *e, ir_value coroutine)
{
   struct silk_builder *b = e->b;
   ir_value frames =
      silk_ir_allocate(b, LLVMArrayType(b->pointer, SILK_MAX_INVOCATIONS / b->lanes));
   LLVMBasicBlockRef end = silk_ir_block(b);
   struct silk_lane_loop loop = begin_lanes(e);
   ir_value place =
      silk_ir_address(b, frames,
                      ir_mul_imm(b, ir_div_imm(b, e->first_lane, b->lanes), sizeof(void *)));
   silk_ir_store(b, LLVMConstNull(b->pointer), place, 0);
   LLVMBuildCall2(b->ir, LLVMGlobalGetValueType(coroutine), coroutine,
                  (ir_value[]){e->call, e->first_lane, place}, 3, "");
   silk_ir_jump_if(b, LLVMBuildIsNull(b->ir, silk_ir_load(b, b->pointer, place, 0), ""), end);
   end_lanes(e, loop);

   LLVMBasicBlockRef again = silk_ir_enter(b, silk_ir_block(b));
   ir_value any_ran = silk_ir_variable(b, LLVMConstNull(b->i1));
   loop = begin_lanes(e);
   ir_value frame =
      silk_ir_load(b, b->pointer,
                   silk_ir_address(b, frames,
                                   ir_mul_imm(b, ir_div_imm(b, e->first_lane, b->lanes),
                                              sizeof(void *))),
                   0);
   LLVMBasicBlockRef next =
      silk_ir_if(b, ir_not(b, silk_ir_intrinsic(b, "llvm.coro.done", NULL, 0, &frame, 1)));
   silk_ir_intrinsic(b, "llvm.coro.resume", NULL, 0, &frame, 1);
   silk_ir_set(b, any_ran, LLVMConstAllOnes(b->i1));
   silk_ir_enter(b, next);
   end_lanes(e, loop);
   silk_ir_jump_if(b, silk_ir_get(b, any_ran), again);
   silk_ir_enter(b, end);
}

void
silk_emit_entry(struct silk_builder *b, const char *name, nir_shader *nir,
                const struct silk_emit_facts *facts)
{
   ir_value coroutine = has_barriers(nir) ? emit_coroutine(b, nir, facts) : NULL;
   struct silk_emitter e = silk_begin_entry(b, name, nir, facts);
   if (coroutine) {
      run_coroutines(&e, coroutine);
   } else {
      const struct silk_lane_loop loop = begin_lanes(&e);
      silk_emit_vector(&e, active_lanes(&e));
      if (facts->discards)
         silk_ir_store(b, silk_ir_resize(b, silk_get_mask(&e, e.alive), 32, true), e.out,
                       SILK_OUT_ALIVE * sizeof(silk_soa_reg));
      end_lanes(&e, loop);
   }
   silk_end_entry(&e);
}
