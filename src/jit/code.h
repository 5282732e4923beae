/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Machine code that is compiled on demand, on any thread, and kept in the disk cache. */
#pragma once

#include <pthread.h>

#include "gallivm/lp_bld_init.h"
#include "gallivm/lp_bld_type.h"

#include "config/counters.h"
#include "jit/shader_abi.h"

struct silk_compiler {
   struct disk_cache *disk_cache; /* may be NULL */
   unsigned lanes;                /* for code that gallivm's samplers and conversions touch */
   unsigned wide_lanes;           /* for plain arithmetic */
};

/* Also limits gallivm, for the whole process, to the instruction set of SILK_SIMD. */
bool silk_compiler_init(struct silk_compiler *compiler);
void silk_compiler_finish(struct silk_compiler *compiler);

/* Disk cache hooks in the shape that Mesa's draw module takes too. */
void silk_compiler_find(void *compiler, struct lp_cached_code *cached, unsigned char key[20]);
void silk_compiler_insert(void *compiler, struct lp_cached_code *cached, unsigned char key[20]);

/* The function being built. Each entry point takes one pointer, `call`. */
struct silk_builder {
   struct gallivm_state *gallivm;
   LLVMBuilderRef ir;
   LLVMValueRef call;
   LLVMTypeRef pointer, i32;
   struct lp_build_context floats, ints;
};

struct silk_code;
typedef void silk_build_fn(struct silk_builder *b, const struct silk_code *code);

struct silk_code {
   struct silk_jit_funcs funcs; /* valid once compiled */
   silk_build_fn *build_run, *build_other;
   unsigned char key[20]; /* hashes everything that the builders read */
   unsigned lanes;
   pthread_mutex_t lock;
   struct gallivm_state *gallivm;
   bool compiled;
};

static inline bool
silk_code_is_compiled(const struct silk_code *code)
{
   return __atomic_load_n(&code->compiled, __ATOMIC_ACQUIRE);
}

/* LLVM ends the process if it runs out of memory, so it starts only where there is some to spare.
 */
bool silk_can_compile(void);

bool silk_code_compile(struct silk_code *code, struct silk_compiler *compiler,
                       struct silk_counters *counters);
void silk_code_finish(struct silk_code *code);

LLVMValueRef silk_build_offset(struct silk_builder *b, LLVMValueRef base, size_t offset_B);
LLVMValueRef silk_build_load(struct silk_builder *b, LLVMTypeRef type, LLVMValueRef base,
                             size_t offset_B);
void silk_build_store(struct silk_builder *b, LLVMValueRef value, LLVMValueRef base,
                      size_t offset_B);

/* The address of 32-bit element `index`. */
LLVMValueRef silk_build_element(struct silk_builder *b, LLVMValueRef base, LLVMValueRef index);

#define silk_build_argument(b, type, call_struct, member) \
   silk_build_load(b, (b)->type, (b)->call, offsetof(struct call_struct, member))
