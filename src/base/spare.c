/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "base/spare.h"

#include <stdalign.h>
#include <stdint.h>
#include <string.h>

#include "base/memory.h"

#define CELLS  1024
#define CELL_B 512

alignas(16) static char cells[CELLS][CELL_B];
static bool are_taken[CELLS];

void *
silk_alloc_small(size_t size_B)
{
   void *object = silk_calloc(1, size_B);
   for (size_t i = 0; !object && size_B <= CELL_B && i < CELLS; i++) {
      if (!__atomic_test_and_set(&are_taken[i], __ATOMIC_ACQUIRE))
         object = memset(cells[i], 0, CELL_B);
   }
   return object;
}

void
silk_free_small(void *object)
{
   const size_t cell = ((uintptr_t)object - (uintptr_t)cells) / CELL_B;
   if (cell < CELLS)
      __atomic_clear(&are_taken[cell], __ATOMIC_RELEASE);
   else
      free(object);
}
