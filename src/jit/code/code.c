/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/code/code.h"

#include <string.h>
#include <sys/mman.h>

#include "util/disk_cache.h"
#include "util/hash_table.h"
#include "util/hex.h"
#include "util/mesa-sha1.h"
#include "util/set.h"

#include "base/clock.h"
#include "base/float_mode.h"
#include "base/locks.h"
#include "config/settings.h"

/* Enough for most shaders, on a few threads at once. */
#define COMPILE_ROOM_B ((size_t)24 << 20)

/* The cache's identity is this build, LLVM's build and the instructions that may be used. */
static struct disk_cache *
open_disk_cache(const struct silk_machine *machine)
{
   struct mesa_sha1 hash;
   _mesa_sha1_init(&hash);
   if (!disk_cache_get_function_identifier(open_disk_cache, &hash) ||
       !disk_cache_get_function_identifier(LLVMContextCreate, &hash))
      return NULL;
   _mesa_sha1_update(&hash, machine->features, strlen(machine->features));

   unsigned char digest[SHA1_DIGEST_LENGTH];
   char name[SHA1_DIGEST_STRING_LENGTH];
   _mesa_sha1_final(&hash, digest);
   return disk_cache_create("silkpipe", mesa_bytes_to_hex(name, digest, sizeof(digest)), 0);
}

static uint32_t
hash_code(const void *entry)
{
   const struct silk_code *code = entry;
   return _mesa_hash_data(code->key, code->key_B);
}

static bool
codes_are_equal(const void *first, const void *second)
{
   const struct silk_code *a = first, *b = second;
   return a->kind == b->kind && a->lanes == b->lanes && a->key_B == b->key_B &&
          !memcmp(a->key, b->key, a->key_B);
}

bool
silk_compiler_init(struct silk_compiler *compiler)
{
   const enum silk_isa isa = silk_settings()->isa;
   pthread_mutex_init(&compiler->lock, NULL);
   list_inithead(&compiler->idle);
   compiler->lanes = isa == SILK_ISA_AVX512 || silk_debug(SILK_DEBUG_WIDE) ? 16
                     : isa == SILK_ISA_GENERIC                             ? 4
                                                                           : 8;
   compiler->table = _mesa_set_create(NULL, hash_code, codes_are_equal);
   if (!silk_machine_init(&compiler->machine, isa) || !compiler->table)
      return false;
   if (!silk_debug(SILK_DEBUG_NO_CACHE | SILK_DEBUG_NIR | SILK_DEBUG_ASM))
      compiler->disk_cache = open_disk_cache(&compiler->machine);
   return true;
}

/* Under the lock, so that equal code cannot be loaded before this is gone. */
static void
withdraw(struct silk_code *code)
{
   _mesa_set_remove_key(code->compiler->table, code);
   if (code->loaded)
      silk_machine_unload(&code->compiler->machine, code->loaded);
}

static void
destroy(struct silk_code *code)
{
   if (code->kind->finish)
      code->kind->finish(code);
   free(code);
}

static struct silk_code *
withdraw_oldest(struct silk_compiler *compiler)
{
   struct silk_code *code = list_first_entry(&compiler->idle, struct silk_code, idle_link);
   list_del(&code->idle_link);
   compiler->idle_count--;
   withdraw(code);
   return code;
}

void
silk_compiler_finish(struct silk_compiler *compiler)
{
   list_for_each_entry_safe (struct silk_code, code, &compiler->idle, idle_link) {
      withdraw(code);
      destroy(code);
   }
   _mesa_set_destroy(compiler->table, NULL);
   disk_cache_destroy(compiler->disk_cache);
   silk_machine_finish(&compiler->machine);
}

static struct silk_code *
add_code(struct silk_code wanted, void *data)
{
   struct silk_code *code = silk_calloc(1, wanted.kind->size_B + wanted.key_B);
   if (!code)
      return NULL;
   *code = wanted;
   code->key = memcpy((char *)code + wanted.kind->size_B, wanted.key, wanted.key_B);
   if (!_mesa_set_add(code->compiler->table, code)) {
      free(code);
      return NULL;
   }
   pthread_mutex_init(&code->lock, NULL);
   code->kind->init(code, data);
   return code;
}

struct silk_code *
silk_find_code(struct silk_compiler *compiler, const struct silk_code_kind *kind, unsigned lanes,
               const void *key, size_t key_B, void *data)
{
   const struct silk_code wanted = {.kind = kind,
                                    .key = key,
                                    .key_B = key_B,
                                    .lanes = lanes,
                                    .compiler = compiler};
   silk_lock(&compiler->lock);
   const struct set_entry *entry = _mesa_set_search(compiler->table, &wanted);
   struct silk_code *code = entry ? (struct silk_code *)entry->key : add_code(wanted, data);
   if (code && !__atomic_fetch_add(&code->references, 1, __ATOMIC_RELAXED) && entry) {
      list_del(&code->idle_link);
      compiler->idle_count--;
   }
   silk_unlock(&compiler->lock);
   return code;
}

void
silk_code_ref(struct silk_code *code)
{
   __atomic_fetch_add(&code->references, 1, __ATOMIC_RELAXED);
}

void
silk_code_unref(struct silk_code *code)
{
   if (!code)
      return;
   struct silk_compiler *compiler = code->compiler;
   struct silk_code *dead = NULL;
   silk_lock(&compiler->lock);
   if (__atomic_sub_fetch(&code->references, 1, __ATOMIC_ACQ_REL) == 0) {
      if (code->kind->outlives_users)
         list_addtail(&code->idle_link, &compiler->idle);
      else
         withdraw(dead = code);
      if (!dead && ++compiler->idle_count > SILK_MAX_IDLE_CODE)
         dead = withdraw_oldest(compiler);
   }
   silk_unlock(&compiler->lock);
   if (dead)
      destroy(dead);
}

/* LLVM ends the process if it runs out of memory, so it starts only where there is some to spare.
 */
static bool
has_room(void)
{
   void *room = silk_map_pages(COMPILE_ROOM_B, false);
   if (room)
      munmap(room, COMPILE_ROOM_B);
   return room != NULL;
}

static void
find_digest(const struct silk_code *code, unsigned char digest[SHA1_DIGEST_LENGTH])
{
   struct mesa_sha1 hash;
   _mesa_sha1_init(&hash);
   _mesa_sha1_update(&hash, code->kind->name, strlen(code->kind->name) + 1);
   _mesa_sha1_update(&hash, &code->lanes, sizeof(code->lanes));
   _mesa_sha1_update(&hash, code->key, code->key_B);
   _mesa_sha1_final(&hash, digest);
}

static LLVMMemoryBufferRef
make_object(struct silk_code *code, const unsigned char *digest, const char *const names[2])
{
   struct disk_cache *cache = code->compiler->disk_cache;
   cache_key name;
   size_t size_B = 0;
   if (cache)
      disk_cache_compute_key(cache, digest, SHA1_DIGEST_LENGTH, name);
   void *cached = cache ? disk_cache_get(cache, name, &size_B) : NULL;
   code->was_cached = cached;
   if (cached) {
      LLVMMemoryBufferRef object = LLVMCreateMemoryBufferWithMemoryRangeCopy(cached, size_B, "");
      free(cached);
      return object;
   }

   struct silk_builder b;
   silk_builder_init(&b, code->lanes, code->compiler->machine.isa);
   code->kind->build(&b, code, names);
   LLVMMemoryBufferRef object =
      silk_machine_compile(&code->compiler->machine, b.module, code->title);
   silk_builder_finish(&b);
   if (object && cache)
      disk_cache_put(cache, name, LLVMGetBufferStart(object), LLVMGetBufferSize(object), NULL);
   return object;
}

/* Constants are folded in the same float mode on every thread. */
static bool
compile(struct silk_code *code)
{
   SILK_DEFAULT_FLOAT_MODE();
   const uint64_t start_us = silk_microseconds();
   unsigned char digest[SHA1_DIGEST_LENGTH];
   char symbols[2][1 + SHA1_DIGEST_STRING_LENGTH] = {"r", "o"};
   find_digest(code, digest);
   for (unsigned i = 0; i < 2; i++)
      mesa_bytes_to_hex(symbols[i] + 1, digest, sizeof(digest));

   const char *const names[2] = {symbols[0], symbols[1]};
   void (*functions[2])(const void *) = {0};
   LLVMMemoryBufferRef object = make_object(code, digest, names);
   code->loaded = object ? silk_machine_load(&code->compiler->machine, object, code->title, names,
                                             functions, 1 + code->has_other)
                         : NULL;
   code->funcs = (struct silk_jit_funcs){functions[0], functions[1]};
   code->compile_us = silk_microseconds() - start_us;
   return code->loaded != NULL;
}

bool
silk_code_compile(struct silk_code *code)
{
   if (silk_code_is_compiled(code))
      return true;
   silk_lock(&code->lock);
   __atomic_store_n(&code->is_begun, true, __ATOMIC_RELAXED);
   if (!code->is_compiled && has_room())
      __atomic_store_n(&code->is_compiled, compile(code), __ATOMIC_RELEASE);
   silk_unlock(&code->lock);
   return silk_code_is_compiled(code);
}

void
silk_count_code(struct silk_code *code, struct silk_counters *counters)
{
   if (!silk_code_is_compiled(code) ||
       __atomic_exchange_n(&code->is_counted, true, __ATOMIC_ACQ_REL))
      return;
   counters->value[code->was_cached ? SILK_COUNT_CACHE_HITS : SILK_COUNT_COMPILED]++;
   counters->value[SILK_COUNT_COMPILE_US] += code->compile_us;
}
