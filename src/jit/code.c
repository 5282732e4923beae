/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/code.h"

#include <llvm-c/ExecutionEngine.h>
#include <llvm-c/TargetMachine.h>
#include <sys/mman.h>

#include "gallivm/lp_bld_const.h"
#include "gallivm/lp_bld_coro.h"
#include "gallivm/lp_bld_misc.h"
#include "util/disk_cache.h"
#include "util/hex.h"
#include "util/mesa-sha1.h"
#include "util/os_time.h"
#include "util/u_cpu_detect.h"

#include "base/locks.h"
#include "base/memory.h"
#include "config/settings.h"

/* Enough for most shaders, on a few threads at once. */
#define COMPILE_ROOM_B ((size_t)24 << 20)

/* gallivm picks both its intrinsics and LLVM's target features from Mesa's table of the CPU. */
static void
limit_cpu_caps(enum silk_isa isa)
{
   struct util_cpu_caps_t *caps = (struct util_cpu_caps_t *)util_get_cpu_caps();
   if (isa < SILK_ISA_AVX512 && caps->has_avx512f) {
      caps->has_avx512f = caps->has_avx512dq = caps->has_avx512ifma = caps->has_avx512pf = 0;
      caps->has_avx512er = caps->has_avx512cd = caps->has_avx512bw = caps->has_avx512vl = 0;
      caps->has_avx512vbmi = 0;
      caps->max_vector_bits = 256;
   }
   if (isa < SILK_ISA_AVX2 && caps->has_avx) {
      caps->has_avx = caps->has_avx2 = caps->has_fma = caps->has_f16c = 0;
      caps->max_vector_bits = 128;
   }
}

/* The cache's identity is this build, LLVM's build and the CPU as the compiler sees it. */
static struct disk_cache *
open_disk_cache(void)
{
   struct mesa_sha1 hash;
   _mesa_sha1_init(&hash);
   if (!disk_cache_get_function_identifier(open_disk_cache, &hash) ||
       !disk_cache_get_function_identifier(LLVMLinkInMCJIT, &hash))
      return NULL;

   char *cpu[] = {LLVMGetHostCPUName(), LLVMGetHostCPUFeatures()};
   for (unsigned i = 0; i < ARRAY_SIZE(cpu); i++) {
      _mesa_sha1_update(&hash, cpu[i], strlen(cpu[i]));
      LLVMDisposeMessage(cpu[i]);
   }
   const struct util_cpu_caps_t *caps = util_get_cpu_caps();
   const unsigned options[] = {
      silk_settings()->isa, gallivm_get_perf_flags(), lp_native_vector_width, caps->has_sse4_1,
      caps->has_avx,        caps->has_avx2,           caps->has_avx512f,
   };
   _mesa_sha1_update(&hash, options, sizeof(options));

   unsigned char digest[SHA1_DIGEST_LENGTH];
   char name[SHA1_DIGEST_STRING_LENGTH];
   _mesa_sha1_final(&hash, digest);
   return disk_cache_create("silkpipe", mesa_bytes_to_hex(name, digest, sizeof(digest)), 0);
}

bool
silk_compiler_init(struct silk_compiler *compiler)
{

   const enum silk_isa isa = silk_settings()->isa;
   limit_cpu_caps(isa);
   if (!lp_build_init())
      return false;

   compiler->lanes = isa == SILK_ISA_GENERIC ? 4 : 8;
   compiler->wide_lanes =
      isa == SILK_ISA_AVX512 || silk_debug(SILK_DEBUG_WIDE) ? 16 : compiler->lanes;
   compiler->disk_cache = silk_debug(SILK_DEBUG_NO_CACHE) ? NULL : open_disk_cache();
   return true;
}

void
silk_compiler_finish(struct silk_compiler *compiler)
{
   disk_cache_destroy(compiler->disk_cache);
}

void
silk_compiler_find(void *compiler, struct lp_cached_code *cached, unsigned char key[20])
{
   struct disk_cache *cache = ((struct silk_compiler *)compiler)->disk_cache;
   if (!cache)
      return;
   cache_key name;
   disk_cache_compute_key(cache, key, SHA1_DIGEST_LENGTH, name);
   cached->data = disk_cache_get(cache, name, &cached->data_size);
   if (!cached->data)
      cached->data_size = 0;
}

void
silk_compiler_insert(void *compiler, struct lp_cached_code *cached, unsigned char key[20])
{
   struct disk_cache *cache = ((struct silk_compiler *)compiler)->disk_cache;
   if (!cache || cached->dont_cache || !cached->data_size)
      return;
   cache_key name;
   disk_cache_compute_key(cache, key, SHA1_DIGEST_LENGTH, name);
   disk_cache_put(cache, name, cached->data, cached->data_size, NULL);
}

/* Without `build` the function is empty: enough to find it by name in a cached object. */
static LLVMValueRef
add_entry(struct gallivm_state *gallivm, const struct silk_code *code, const char *name,
          silk_build_fn *build)
{
   LLVMContextRef context = gallivm->context;
   struct silk_builder b = {
      .gallivm = gallivm,
      .ir = gallivm->builder,
      .pointer = LLVMPointerTypeInContext(context, 0),
      .i32 = LLVMInt32TypeInContext(context),
   };
   lp_build_context_init(&b.floats, gallivm, lp_type_float_vec(32, 32 * code->lanes));
   lp_build_context_init(&b.ints, gallivm, lp_type_int_vec(32, 32 * code->lanes));

   LLVMValueRef function =
      LLVMAddFunction(gallivm->module, name,
                      LLVMFunctionType(LLVMVoidTypeInContext(context), &b.pointer, 1, 0));
   LLVMPositionBuilderAtEnd(b.ir, LLVMAppendBasicBlockInContext(context, function, "entry"));
   b.call = LLVMGetParam(function, 0);
   if (build)
      build(&b, code);
   LLVMBuildRetVoid(b.ir);
   gallivm_verify_function(gallivm, function);
   return function;
}

static bool
compile(struct silk_code *code, struct silk_compiler *compiler, struct silk_counters *counters)
{
   struct lp_cached_code cached = {0};
   silk_compiler_find(compiler, &cached, code->key);
   const bool hit = cached.data_size > 0;

   /* A context of its own lets each compilation run beside the others. */
   lp_context_ref context;
   lp_context_create(&context);
   struct gallivm_state *gallivm = gallivm_create("silk", &context, &cached);
   if (!gallivm) {
      lp_context_destroy(&context);
      return false;
   }

   lp_build_coro_declare_malloc_hooks(gallivm);
   LLVMValueRef run = add_entry(gallivm, code, "run", hit ? NULL : code->build_run);
   LLVMValueRef other =
      code->build_other ? add_entry(gallivm, code, "other", hit ? NULL : code->build_other) : NULL;
   gallivm_compile_module(gallivm);
   code->funcs.run = (void (*)(const void *))gallivm_jit_function(gallivm, run, "run");
   if (other)
      code->funcs.other = (void (*)(const void *))gallivm_jit_function(gallivm, other, "other");

   if (!hit)
      silk_compiler_insert(compiler, &cached, code->key);
   counters->value[hit ? SILK_COUNT_CACHE_HITS : SILK_COUNT_COMPILED]++;
   gallivm_free_ir(gallivm);
   lp_context_destroy(&context);
   code->gallivm = gallivm;
   return true;
}

bool
silk_can_compile(void)
{
   void *room = silk_map_pages(COMPILE_ROOM_B, false);
   if (room)
      munmap(room, COMPILE_ROOM_B);
   return room != NULL;
}

bool
silk_code_compile(struct silk_code *code, struct silk_compiler *compiler,
                  struct silk_counters *counters)
{
   silk_lock(&code->lock);
   if (!code->compiled && silk_can_compile()) {
      const int64_t start_us = os_time_get();
      __atomic_store_n(&code->compiled, compile(code, compiler, counters), __ATOMIC_RELEASE);
      counters->value[SILK_COUNT_COMPILE_US] += os_time_get() - start_us;
   }
   silk_unlock(&code->lock);
   return silk_code_is_compiled(code);
}

void
silk_code_finish(struct silk_code *code)
{
   if (code->gallivm)
      gallivm_destroy(code->gallivm);
}

LLVMValueRef
silk_build_offset(struct silk_builder *b, LLVMValueRef base, size_t offset_B)
{
   LLVMValueRef offset = lp_build_const_int32(b->gallivm, (int)offset_B);
   return LLVMBuildGEP2(b->ir, LLVMInt8TypeInContext(b->gallivm->context), base, &offset, 1, "");
}

LLVMValueRef
silk_build_load(struct silk_builder *b, LLVMTypeRef type, LLVMValueRef base, size_t offset_B)
{
   LLVMValueRef value = LLVMBuildLoad2(b->ir, type, silk_build_offset(b, base, offset_B), "");
   LLVMSetAlignment(value, 4);
   return value;
}

void
silk_build_store(struct silk_builder *b, LLVMValueRef value, LLVMValueRef base, size_t offset_B)
{
   LLVMSetAlignment(LLVMBuildStore(b->ir, value, silk_build_offset(b, base, offset_B)), 4);
}

LLVMValueRef
silk_build_element(struct silk_builder *b, LLVMValueRef base, LLVMValueRef index)
{
   return LLVMBuildGEP2(b->ir, b->i32, base, &index, 1, "");
}
