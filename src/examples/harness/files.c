/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Reads PPM files and writes PNG files. */
#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "examples/harness/harness.h"

/* A float counts exactly up to 2^24, which is this many pixels squared. */
enum { MAX_IMAGE_PX = 4096 };

static unsigned char *
allocate(size_t bytes)
{
   unsigned char *memory = calloc(bytes, 1);
   if (!memory)
      example_fail("out of memory");
   return memory;
}

/* Skips spaces and comments, and takes the one space that follows. Returns 0 on an error. */
static int
read_header_number(FILE *file)
{
   int next = fgetc(file), number = 0;
   for (bool comment = false; next != EOF && (comment || next == '#' || isspace(next));) {
      comment = next == '#' || (comment && next != '\n');
      next = fgetc(file);
   }
   for (; isdigit(next) && number < 1000000; next = fgetc(file))
      number = 10 * number + next - '0';
   return isspace(next) ? number : 0;
}

GLuint
example_load_image(const char *path, int *width_px, int *height_px)
{
   FILE *file = fopen(path, "rb");
   if (!file)
      example_fail("cannot read %s: %s", path, strerror(errno));
   char magic[2];
   const bool is_ppm = fread(magic, 2, 1, file) == 1 && memcmp(magic, "P6", 2) == 0;
   const int width = read_header_number(file), height = read_header_number(file);
   if (!is_ppm || width < 1 || height < 1 || read_header_number(file) != 255)
      example_fail("%s is not a binary PPM file with 8 bits a channel", path);
   if (width > MAX_IMAGE_PX || height > MAX_IMAGE_PX)
      example_fail("%s is more than %d pixels wide or high", path, MAX_IMAGE_PX);

   const size_t row_bytes = (size_t)3 * width;
   unsigned char *pixels = allocate(row_bytes * height);
   for (int y = height - 1; y >= 0; y--) {
      if (fread(pixels + y * row_bytes, row_bytes, 1, file) != 1)
         example_fail("%s ends before its last pixel", path);
   }
   fclose(file);

   GLuint texture;
   glCreateTextures(GL_TEXTURE_2D, 1, &texture);
   glTextureStorage2D(texture, 1, GL_RGBA8, width, height);
   glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
   glTextureSubImage2D(texture, 0, 0, 0, width, height, GL_RGB, GL_UNSIGNED_BYTE, pixels);
   free(pixels);
   *width_px = width;
   *height_px = height;
   return texture;
}

static void
write_chunk(FILE *file, const char type[4], const void *data, size_t bytes)
{
   const uint32_t length = htonl(bytes);
   const uint32_t check = htonl(crc32(crc32(0, (const Bytef *)type, 4), data, bytes));
   fwrite(&length, 4, 1, file);
   fwrite(type, 4, 1, file);
   fwrite(data, 1, bytes, file);
   fwrite(&check, 4, 1, file);
}

/* The picture as PNG wants it: from the top down, each row after a zero for "no filter". */
static unsigned char *
read_compressed(int width_px, int height_px, uLongf *packed_bytes)
{
   const size_t row_bytes = (size_t)3 * width_px, bytes = (row_bytes + 1) * height_px;
   *packed_bytes = compressBound(bytes);
   unsigned char *pixels = allocate(bytes), *rows = allocate(bytes);
   unsigned char *packed = allocate(*packed_bytes);
   glBindFramebuffer(GL_FRAMEBUFFER, 0);
   glPixelStorei(GL_PACK_ALIGNMENT, 1);
   glReadPixels(0, 0, width_px, height_px, GL_RGB, GL_UNSIGNED_BYTE, pixels);
   for (int y = 0; y < height_px; y++)
      memcpy(rows + y * (row_bytes + 1) + 1, pixels + (height_px - 1 - y) * row_bytes, row_bytes);
   if (compress(packed, packed_bytes, rows, bytes) != Z_OK)
      example_fail("out of memory");
   free(pixels);
   free(rows);
   return packed;
}

void
example_save_png(const char *path, int width_px, int height_px)
{
   uLongf bytes;
   unsigned char *packed = read_compressed(width_px, height_px, &bytes);
   FILE *file = fopen(path, "wb");
   if (!file)
      example_fail("cannot write %s: %s", path, strerror(errno));

   /* The size, then 8 bits a channel and colour type 2, which is RGB. */
   const uint32_t header[4] = {htonl(width_px), htonl(height_px), htonl(0x08020000)};
   fputs("\x89PNG\r\n\x1a\n", file);
   write_chunk(file, "IHDR", header, 13);
   write_chunk(file, "IDAT", packed, bytes);
   write_chunk(file, "IEND", "", 0);
   free(packed);
   const bool failed = ferror(file);
   if (fclose(file) != 0 || failed)
      example_fail("cannot write %s: %s", path, strerror(errno));
}
