/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/code/machine.h"

#include <inttypes.h>
#include <llvm-c/Analysis.h>
#include <llvm-c/Object.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "util/u_cpu_detect.h"

#include "base/locks.h"
#include "base/log.h"
#include "config/settings.h"

/* NIR has done the optimising. These put variables in SSA form and tidy up after the emitter.
 * Sinking a value to its use saves a register across the branches of a look-up. */
#define PASSES "function(mem2reg,early-cse,simplifycfg,instsimplify,sink,adce)"
#define COROUTINE_PASSES \
   "coro-early," PASSES ",cgscc(coro-split),coro-cleanup,function(simplifycfg)"

static void
start_llvm(void)
{
   LLVMInitializeNativeTarget();
   LLVMInitializeNativeAsmPrinter();
}

/* Code depends on the vector path alone, and not on the CPU's model. */
static const char *
features_of(enum silk_isa isa)
{
#define AVX2                                                                                  \
   "+avx2,+fma,+f16c,+bmi,+bmi2,+popcnt,+fast-gather,+fast-variable-crosslane-shuffle,+fast-" \
   "variable-perlane-shuffle"
   return isa == SILK_ISA_AVX512 ? AVX2 ",+avx512f,+avx512bw,+avx512dq,+avx512vl,+evex512"
          : isa == SILK_ISA_AVX2 ? AVX2
          : util_get_cpu_caps()->has_sse4_1 ? "+sse4.1"
                                            : "";
#undef AVX2
}

bool
silk_machine_init(struct silk_machine *machine, enum silk_isa isa)
{
   static pthread_once_t once = PTHREAD_ONCE_INIT;
   pthread_once(&once, start_llvm);
   *machine = (struct silk_machine){.isa = isa,
                                    .triple = LLVMGetDefaultTargetTriple(),
                                    .features = features_of(isa)};
   pthread_mutex_init(&machine->lock, NULL);
   return machine->triple != NULL;
}

static bool
succeeded(LLVMErrorRef error)
{
   if (!error)
      return true;
   char *message = LLVMGetErrorMessage(error);
   silk_warn_once("LLVM failed: %.200s", message);
   LLVMDisposeErrorMessage(message);
   return false;
}

void
silk_machine_finish(struct silk_machine *machine)
{
   if (machine->linker)
      succeeded(LLVMOrcDisposeLLJIT(machine->linker));
   LLVMDisposeMessage(machine->triple);
}

static LLVMMemoryBufferRef
generate(LLVMTargetMachineRef target, LLVMModuleRef module, LLVMCodeGenFileType kind)
{
   LLVMMemoryBufferRef output;
   char *message;
   if (!LLVMTargetMachineEmitToMemoryBuffer(target, module, kind, &message, &output))
      return output;
   silk_warn_once("LLVM failed: %.200s", message);
   LLVMDisposeMessage(message);
   return NULL;
}

static void
print_assembly(LLVMTargetMachineRef target, LLVMModuleRef module, const char *title)
{
   LLVMModuleRef copy = LLVMCloneModule(module);
   LLVMMemoryBufferRef text = generate(target, copy, LLVMAssemblyFile);
   if (text) {
      fprintf(stderr, "silkpipe: the machine code of %s:\n%.*s", title,
              (int)LLVMGetBufferSize(text), LLVMGetBufferStart(text));
      LLVMDisposeMemoryBuffer(text);
   }
   LLVMDisposeModule(copy);
}

LLVMMemoryBufferRef
silk_machine_compile(const struct silk_machine *machine, LLVMModuleRef module, const char *title)
{
   LLVMTargetRef architecture;
   if (LLVMGetTargetFromTriple(machine->triple, &architecture, NULL))
      return NULL;
   LLVMTargetMachineRef target =
      LLVMCreateTargetMachine(architecture, machine->triple, "", machine->features,
                              LLVMCodeGenLevelDefault, LLVMRelocPIC, LLVMCodeModelSmall);
   LLVMTargetDataRef layout = LLVMCreateTargetDataLayout(target);
   LLVMSetTarget(module, machine->triple);
   LLVMSetModuleDataLayout(module, layout);
   LLVMDisposeTargetData(layout);
   assert(!LLVMVerifyModule(module, LLVMPrintMessageAction, NULL));

   LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
   const bool optimized = succeeded(
      LLVMRunPasses(module,
                    LLVMGetNamedFunction(module, "llvm.coro.id") ? COROUTINE_PASSES : PASSES,
                    target, options));
   LLVMDisposePassBuilderOptions(options);
   if (optimized && silk_debug(SILK_DEBUG_ASM))
      print_assembly(target, module, title);
   LLVMMemoryBufferRef object = optimized ? generate(target, module, LLVMObjectFile) : NULL;
   LLVMDisposeTargetMachine(target);
   return object;
}

/* Where an object's code lies, from the start of one of its functions. */
struct extent {
   uint64_t before_B, size_B;
};

static struct extent
measure_code(LLVMMemoryBufferRef object, const char *name)
{
   struct extent extent = {0};
   char *message = NULL;
   LLVMBinaryRef binary = LLVMCreateBinary(object, NULL, &message);
   LLVMDisposeMessage(message);
   if (!binary)
      return extent;
   LLVMSymbolIteratorRef symbol = LLVMObjectFileCopySymbolIterator(binary);
   LLVMSectionIteratorRef section = LLVMObjectFileCopySectionIterator(binary);
   for (; !LLVMObjectFileIsSymbolIteratorAtEnd(binary, symbol); LLVMMoveToNextSymbol(symbol)) {
      if (strcmp(LLVMGetSymbolName(symbol), name) == 0) {
         LLVMMoveToContainingSection(section, symbol);
         extent = (struct extent){LLVMGetSymbolAddress(symbol), LLVMGetSectionSize(section)};
      }
   }
   LLVMDisposeSectionIterator(section);
   LLVMDisposeSymbolIterator(symbol);
   LLVMDisposeBinary(binary);
   return extent;
}

/* perf looks for this file by the number of the process. */
static void
name_for_perf(uint64_t function, struct extent extent, const char *title)
{
   char path[40];
   snprintf(path, sizeof(path), "/tmp/perf-%d.map", getpid());
   FILE *map = fopen(path, "ae");
   if (!map) {
      silk_warn_once("SILK_DEBUG=perf cannot write %s", path);
      return;
   }
   fprintf(map, "%" PRIx64 " %" PRIx64 " %s\n", function - extent.before_B, extent.size_B, title);
   fclose(map);
}

static void
remove_object(struct silk_machine *machine, LLVMOrcResourceTrackerRef loaded)
{
   succeeded(LLVMOrcResourceTrackerRemove(loaded));
   LLVMOrcReleaseResourceTracker(loaded);
   LLVMOrcSymbolStringPoolClearDeadEntries(
      LLVMOrcExecutionSessionGetSymbolStringPool(LLVMOrcLLJITGetExecutionSession(machine->linker)));
}

LLVMOrcResourceTrackerRef
silk_machine_load(struct silk_machine *machine, LLVMMemoryBufferRef object, const char *title,
                  const char *const *names, void (**functions)(const void *), unsigned count)
{
   const struct extent extent =
      silk_debug(SILK_DEBUG_PERF) ? measure_code(object, names[0]) : (struct extent){0};
   silk_lock(&machine->lock);
   if (!machine->linker && !succeeded(LLVMOrcCreateLLJIT(&machine->linker, NULL))) {
      silk_unlock(&machine->lock);
      LLVMDisposeMemoryBuffer(object);
      return NULL;
   }

   LLVMOrcResourceTrackerRef loaded =
      LLVMOrcJITDylibCreateResourceTracker(LLVMOrcLLJITGetMainJITDylib(machine->linker));
   bool found = succeeded(LLVMOrcLLJITAddObjectFileWithRT(machine->linker, loaded, object));
   for (unsigned i = 0; found && i < count; i++) {
      LLVMOrcExecutorAddress address = 0;
      found = succeeded(LLVMOrcLLJITLookup(machine->linker, &address, names[i]));
      memcpy(&functions[i], &address, sizeof(functions[i]));
      if (found && !i && extent.size_B)
         name_for_perf(address, extent, title);
   }
   if (!found)
      remove_object(machine, loaded);
   silk_unlock(&machine->lock);
   return found ? loaded : NULL;
}

void
silk_machine_unload(struct silk_machine *machine, LLVMOrcResourceTrackerRef loaded)
{
   silk_lock(&machine->lock);
   remove_object(machine, loaded);
   silk_unlock(&machine->lock);
}
