/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The screen: what a process's contexts share, and what the driver says it can do. */
#pragma once

#include "pipe/p_screen.h"

/* This needs the one above. */
#include "frontend/sw_winsys.h"

#include "scene/scene.h"

#define SILK_MAX_LAYERS          2048
#define SILK_MAX_STORAGE_BUFFERS 32

struct silk_screen {
   struct pipe_screen base;
   struct sw_winsys *winsys;
   struct silk_engine engine;
   char name[96];
};

static inline struct silk_screen *
silk_screen(struct pipe_screen *screen)
{
   return (struct silk_screen *)screen;
}

/* query.c: lists the counters for GALLIUM_HUD. */
int silk_get_counter_info(struct pipe_screen *screen, unsigned index,
                          struct pipe_driver_query_info *info);

/* Each fills in its part of the screen's table. */
void silk_init_caps(struct pipe_screen *screen);
void silk_init_formats(struct pipe_screen *screen);
void silk_init_resources(struct pipe_screen *screen);
