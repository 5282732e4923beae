/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Pieces of machine code: found by key, compiled on any thread, and kept in the disk cache. */
#pragma once

#include "util/list.h"

#include "jit/abi/shader.h"
#include "jit/code/machine.h"

/* Code that nothing uses is kept for later draws, and past this many the oldest is freed. */
#define SILK_MAX_IDLE_CODE 256

/* What the contexts of a screen share. */
struct silk_compiler {
   struct silk_machine machine;
   struct disk_cache *disk_cache; /* may be NULL */
   unsigned lanes;                /* of a vector */

   pthread_mutex_t lock; /* of what follows, and of every count of references */
   struct set *table;
   struct list_head idle; /* the oldest first */
   unsigned idle_count;
};

/* Why code is queued. The last goes first. */
enum silk_urgency {
   SILK_NOT_QUEUED,
   SILK_MAY_BE_USED, /* programs create many shaders that they never draw with */
   SILK_SAVES_TIME,  /* draws are running slower code in its place */
   SILK_IS_NEEDED,   /* a recorded draw cannot run without it */
};

struct silk_code;

/* A kind's struct starts with a struct silk_code. */
struct silk_code_kind {
   const char *name;
   size_t size_B;
   bool outlives_users; /* it can become idle */

   /* Fills in the rest of the struct, from the key and the `data` of silk_find_code(). */
   void (*init)(struct silk_code *code, void *data);

   /* Builds the functions `names[0]` and, if the code `has_other`, `names[1]`. */
   void (*build)(struct silk_builder *b, const struct silk_code *code, const char *const names[2]);

   void (*finish)(struct silk_code *code); /* may be NULL */
};

struct silk_code {
   struct silk_jit_funcs funcs; /* valid once compiled */
   const struct silk_code_kind *kind;
   const void *key; /* with the kind and the lanes, everything that the code depends on */
   size_t key_B;
   unsigned lanes;
   bool has_other;
   char title[64]; /* for profiles and dumps */

   struct silk_compiler *compiler;
   unsigned references;
   struct list_head idle_link, queue_link;

   enum silk_urgency urgency; /* while it is queued */

   pthread_mutex_t lock; /* held while it is compiled */
   LLVMOrcResourceTrackerRef loaded;
   bool is_begun, is_compiled, is_counted, was_cached;
   uint64_t compile_us;
};

bool silk_compiler_init(struct silk_compiler *compiler);

/* No code may be in use or queued. */
void silk_compiler_finish(struct silk_compiler *compiler);

/* Finds or adds code, without compiling it, and gives a reference. NULL if memory runs out. */
struct silk_code *silk_find_code(struct silk_compiler *compiler, const struct silk_code_kind *kind,
                                 unsigned lanes, const void *key, size_t key_B, void *data);

void silk_code_ref(struct silk_code *code);
void silk_code_unref(struct silk_code *code); /* may be given NULL */

/* Compiles it, or waits for the thread that is doing so. False if that failed. */
bool silk_code_compile(struct silk_code *code);

static inline bool
silk_code_is_compiled(const struct silk_code *code)
{
   return __atomic_load_n(&code->is_compiled, __ATOMIC_ACQUIRE);
}

/* Counts compiled code, for the first caller that has used it. */
void silk_count_code(struct silk_code *code, struct silk_counters *counters);
