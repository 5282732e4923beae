/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The screen: what a process's contexts share. */
#pragma once

#include "pipe/p_screen.h"

/* This needs the one above. */
#include "frontend/sw_winsys.h"

#include "scene/scene.h"

#define SILK_MAX_LAYERS 2048

struct silk_screen {
   struct pipe_screen base;
   struct sw_winsys *winsys;
   struct silk_compiler compiler;
   uint64_t renames; /* counts the times that recorded bindings have gone stale */
   const struct silk_technique
      *techniques[SILK_TECHNIQUE_SLOTS + 1]; /* the wanted ones, then NULL */
   bool joins_surfaces;                      /* as a technique does */
   char name[96];
};

static inline struct silk_screen *
silk_screen(struct pipe_screen *screen)
{
   return (struct silk_screen *)screen;
}
