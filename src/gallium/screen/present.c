/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Swaps in the background, through our patch to Mesa.
 *
 * Xlib belongs to the program's thread, so each window's buffer gets an X connection of its own. A
 * command then asks the server to copy the buffer from shared memory. */
#include <dlfcn.h>
#include <poll.h>
#include <stdbool.h>
#include <unistd.h>
#include <xcb/shm.h>

#include "frontend/sw_winsys.h"
#include "frontend/winsys_handle.h"

#include "base/clock.h"
#include "base/threads.h"
#include "gallium/record/access.h"
#include "gallium/record/frame.h"
#include "gallium/screen/present.h"
#include "gallium/screen/screen.h"

/* A program that shows one picture may then read the screen, and never call glXWaitGL(). */
#define SWAPS_AT_ONCE 3

/* Whoever takes a screenshot a moment after a swap expects that frame. While frames take longer
 * than this to appear, a swap waits for its own. */
#define MAX_LAG_NS 80000000

/* A program that has grabbed the server keeps it from answering any other connection. */
#define PATIENCE_MS 1000

/* As a storage, it keeps its commands in order and outlives them. */
struct presenter {
   struct silk_storage base;
   _Atomic enum { IDLE, CONNECTING, READY, FAILED } state;
   unsigned swaps;
   uint64_t lag_ns; /* from the latest swap until it was shown; 0 before the first */
   pid_t process;   /* that has `connection`; 0 before */
   char *display;

   xcb_connection_t *connection;
   xcb_drawable_t window;
   xcb_gcontext_t gc;
   xcb_shm_seg_t segment;
   uint32_t shmid;
   uint16_t width, height, row_texels;
   uint8_t depth;
};

struct present {
   struct silk_simple_command command;
   struct presenter *presenter;
   uint64_t swapped_ns;
};

static void
destroy_presenter(struct silk_storage *base)
{
   struct presenter *presenter = (struct presenter *)base;
   if (presenter->process == getpid())
      xcb_disconnect(presenter->connection);
   free(presenter->display);
   free(presenter);
}

/* Nothing waits for this thread, as the program may have grabbed the server. */
static void *
connect_to_server(void *argument)
{
   struct presenter *presenter = argument;
   xcb_connection_t *connection = presenter->connection = xcb_connect(presenter->display, NULL);
   presenter->gc = xcb_generate_id(connection);
   presenter->segment = xcb_generate_id(connection);
   xcb_create_gc(connection, presenter->gc, presenter->window, 0, NULL);

   /* After a read-only attachment, the server would refuse Mesa's writable one. */
   xcb_generic_error_t *error =
      xcb_request_check(connection, xcb_shm_attach_checked(connection, presenter->segment,
                                                           presenter->shmid, 0));
   xcb_get_geometry_reply_t *geometry =
      xcb_get_geometry_reply(connection, xcb_get_geometry(connection, presenter->window), NULL);
   presenter->depth = geometry ? geometry->depth : 0;
   presenter->state = geometry && !error ? READY : FAILED;
   free(geometry);
   free(error);
   silk_storage_unref(&presenter->base);
   return NULL;
}

/* The server sends an event once it has copied the picture. */
static void
put_image(void *data, UNUSED size_t index, UNUSED struct silk_scratch *scratch)
{
   struct presenter *to = ((struct present *)data)->presenter;
   xcb_shm_put_image(to->connection, to->window, to->gc, to->row_texels, to->height, 0, 0,
                     to->width, to->height, 0, 0, to->depth, XCB_IMAGE_FORMAT_Z_PIXMAP, true,
                     to->segment, 0);
   xcb_flush(to->connection);

   const uint8_t done = xcb_get_extension_data(to->connection, &xcb_shm_id)
                           ? xcb_get_extension_data(to->connection, &xcb_shm_id)->first_event
                           : 0;
   struct pollfd socket = {xcb_get_file_descriptor(to->connection), POLLIN, 0};
   for (bool is_shown = false; !is_shown && to->state == READY;) {
      xcb_generic_event_t *event = xcb_poll_for_event(to->connection);
      is_shown = event && event->response_type == done + XCB_SHM_COMPLETION;
      if (event ? !event->response_type
                : xcb_connection_has_error(to->connection) || !poll(&socket, 1, PATIENCE_MS))
         to->state = FAILED;
      free(event);
   }
   to->lag_ns = silk_nanoseconds() - ((struct present *)data)->swapped_ns;
}

static void
start_connecting(struct presenter *presenter, const struct silk_resource *buffer,
                 const char *display, uint32_t window)
{
   struct sw_winsys *winsys = silk_screen(buffer->base.screen)->winsys;
   struct winsys_handle memory = {.type = WINSYS_HANDLE_TYPE_SHMID};
   presenter->state = FAILED;
   if (!winsys->displaytarget_get_handle(winsys, buffer->display_target, &memory) ||
       (display && !(presenter->display = strdup(display))))
      return;
   presenter->window = window;
   presenter->shmid = memory.handle;
   presenter->width = buffer->base.width0;
   presenter->height = buffer->base.height0;
   presenter->row_texels = buffer->row_stride_B[0] / util_format_get_blocksize(buffer->base.format);
   presenter->state = CONNECTING;
   presenter->process = getpid();

   /* The thread may outlive the screen, so this library must stay loaded. */
   Dl_info library;
   pthread_t thread;
   silk_storage_ref(&presenter->base);
   if (dladdr((void *)connect_to_server, &library) &&
       dlopen(library.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE) &&
       silk_start_thread(&thread, "silkpipe-x11", connect_to_server, presenter)) {
      pthread_detach(thread);
   } else {
      presenter->state = FAILED;
      silk_storage_unref(&presenter->base);
   }
}

/* NULL while swaps are left to Mesa. */
static struct presenter *
find_presenter(struct silk_resource *buffer, const char *display, uint32_t window)
{
   if (!buffer->presenter && (buffer->presenter = silk_calloc(1, sizeof(struct presenter))))
      *buffer->presenter = (struct silk_storage){.destroy = destroy_presenter, .references = 1};
   struct presenter *presenter = (struct presenter *)buffer->presenter;
   if (presenter && presenter->state == IDLE && ++presenter->swaps == SWAPS_AT_ONCE) {
      start_connecting(presenter, buffer, display, window);
      return NULL;
   }
   return presenter && presenter->state == READY && presenter->process == getpid() ? presenter
                                                                                   : NULL;
}

bool
silk_present(struct pipe_context *pipe, struct pipe_resource *back, const char *display,
             uint32_t window)
{
   if (!silk_is_our_screen(pipe->screen) || !silk_resource(back)->display_target ||
       silk_settings()->threads <= 1 || silk_debug(SILK_DEBUG_SYNC))
      return false;
   struct silk_context *ctx = silk_context(pipe);
   SILK_ENTRY(ctx);
   struct silk_resource *buffer = silk_resource(back);
   struct presenter *presenter = find_presenter(buffer, display, window);
   silk_prepare_read(ctx, buffer, 0, NULL);
   if (!presenter || !silk_access_linear(ctx, buffer, SILK_READ))
      return false;

   /* The program stays at most one frame ahead. */
   silk_timeline_wait_for(&ctx->timeline, &presenter->base, false, SILK_WHOLE_EXTENT);
   struct present *present =
      presenter->state == READY
         ? silk_simple_command_create(&ctx->timeline, sizeof(*present), put_image, 1)
         : NULL;
   if (!present)
      return false;
   present->presenter = presenter;
   present->swapped_ns = silk_nanoseconds();
   const bool is_quick = presenter->lag_ns && presenter->lag_ns < MAX_LAG_NS;
   if (!silk_submit_simple_command(&ctx->timeline, &present->command, &presenter->base,
                                   buffer->linear))
      return false;
   silk_timeline_start(&ctx->timeline);
   if (!is_quick)
      silk_timeline_wait_for(&ctx->timeline, &presenter->base, false, SILK_WHOLE_EXTENT);
   ctx->scene->counters.value[SILK_COUNT_BACKGROUND_SWAPS] += is_quick;
   silk_end_frame(ctx);
   return true;
}
