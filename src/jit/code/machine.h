/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* From LLVM's IR to an object file, and from that to code in memory. */
#pragma once

#include <llvm-c/LLJIT.h>
#include <pthread.h>

#include "jit/ir/builder.h"

struct silk_machine {
   enum silk_isa isa;
   char *triple;
   const char *features;
   pthread_mutex_t lock;
   LLVMOrcLLJITRef linker; /* made on first use */
};

bool silk_machine_init(struct silk_machine *machine, enum silk_isa isa);
void silk_machine_finish(struct silk_machine *machine);

/* NULL, with a warning, if LLVM fails. Any number of threads may be in here. */
LLVMMemoryBufferRef silk_machine_compile(const struct silk_machine *machine, LLVMModuleRef module,
                                         const char *title);

/* Takes the object, and finds the named functions in it. Their names must be in no other object
 * that is loaded. Returns what unloads it, or NULL. */
LLVMOrcResourceTrackerRef silk_machine_load(struct silk_machine *machine,
                                            LLVMMemoryBufferRef object, const char *title,
                                            const char *const *names,
                                            void (**functions)(const void *), unsigned count);
void silk_machine_unload(struct silk_machine *machine, LLVMOrcResourceTrackerRef loaded);
