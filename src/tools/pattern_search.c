/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Finds the default sample patterns: `silkpipe-pattern-search 4|8|16 [centered]` prints a row of a
 * table in surface/positions.c. In a centred pattern, the first sample is at the pixel's centre.
 *
 * Among the patterns with one sample in each row and column, it looks for the least squared error
 * of coverage, averaged over straight edges at every angle and offset. It then numbers the samples
 * so that the same error, summed over every prefix, is least.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_SAMPLES = 16, ANGLES = 180, OFFSETS = 128, RESTARTS = 3000 };

/* The error is a quadratic form in the samples, so it is tabulated once for pairs of cells:
 * pair[a][b] is the mean of (covered(a) - area) * (covered(b) - area) over all edges. */
static double pair[MAX_SAMPLES * MAX_SAMPLES][MAX_SAMPLES * MAX_SAMPLES];
static int count;
static int fixed; /* 1 if the first sample stays at the centre, in place of the cell beside that */

struct candidate {
   int x[MAX_SAMPLES], y[MAX_SAMPLES];
};

/* The share of the unit pixel where a * x + b * y < t, about its centre, for a >= b > 0. */
static double
area_below(double a, double b, double t)
{
   if (t > 0)
      return 1 - area_below(a, b, -t);
   const double into = t + (a + b) / 2;
   return into < b ? into * into / (2 * a * b) : (into - b / 2) / a;
}

static void
tabulate_edge(double nx, double ny, double t, double weight)
{
   const double area = area_below(fmax(fabs(nx), fabs(ny)), fmin(fabs(nx), fabs(ny)), t);
   double miss[MAX_SAMPLES * MAX_SAMPLES] = {0};
   for (int y = 0; y < count; y++) {
      for (int x = 0; x < count; x++) {
         const double within = fixed && 2 * x == count && 2 * y == count ? 0 : 0.5;
         miss[y * count + x] =
            (nx * ((x + within) / count - 0.5) + ny * ((y + within) / count - 0.5) < t) - area;
      }
   }
   for (int a = 0; a < count * count; a++) {
      for (int b = 0; b < count * count; b++)
         pair[a][b] += weight * miss[a] * miss[b];
   }
}

static void
tabulate(void)
{
   for (int i = 0; i < ANGLES; i++) {
      const double angle = M_PI * (i + 0.5) / ANGLES, nx = cos(angle), ny = sin(angle);
      const double span = fabs(nx) + fabs(ny);
      for (int j = 0; j < OFFSETS; j++)
         tabulate_edge(nx, ny, span * ((j + 0.5) / OFFSETS - 0.5), span / (ANGLES * OFFSETS));
   }
}

static double
prefix_error(const struct candidate *c, int length)
{
   double sum = 0;
   for (int i = 0; i < length; i++) {
      for (int j = 0; j < length; j++)
         sum += pair[c->y[i] * count + c->x[i]][c->y[j] * count + c->x[j]];
   }
   return sum / (length * length);
}

static double
edge_error(const struct candidate *c)
{
   return prefix_error(c, count);
}

/* Logarithms give short and long prefixes an equal say. */
static double
numbering_error(const struct candidate *c)
{
   double sum = 0;
   for (int length = 2; length < count; length++)
      sum += log(prefix_error(c, length));
   return sum;
}

static void
swap(int *values, int i, int j)
{
   const int value = values[i];
   values[i] = values[j];
   values[j] = value;
}

static void
swap_rows(struct candidate *c, int i, int j)
{
   swap(c->y, i, j);
}

static void
swap_numbers(struct candidate *c, int i, int j)
{
   swap(c->x, i, j);
   swap(c->y, i, j);
}

typedef void move_fn(struct candidate *, int, int);
typedef double error_fn(const struct candidate *);

static double
descend(struct candidate *c, move_fn *move, error_fn *error)
{
   double least = error(c);
   for (double before = INFINITY; least < before;) {
      before = least;
      for (int i = 0; i < count; i++) {
         for (int j = fixed; j < i; j++) {
            move(c, i, j);
            const double now = error(c);
            if (now < least - 1e-12)
               least = now;
            else
               move(c, i, j);
         }
      }
   }
   return least;
}

static void
search(struct candidate *best, move_fn *move, error_fn *error)
{
   unsigned short seed[3] = {1, 2, 3};
   double least = INFINITY;
   struct candidate c = *best;
   for (int restart = 0; restart < RESTARTS; restart++) {
      for (int i = 1; i < count; i++)
         move(&c, i, fixed + (int)(nrand48(seed) % (i + 1 - fixed)));
      const double now = descend(&c, move, error);
      if (now < least - 1e-12) {
         least = now;
         *best = c;
      }
   }
}

int
main(int argc, char **argv)
{
   count = argc > 1 ? (int)strtol(argv[1], NULL, 10) : 0;
   fixed = argc == 3 && strcmp(argv[2], "centered") == 0;
   if (argc != 2 + fixed || (count != 4 && count != 8 && count != 16)) {
      fprintf(stderr, "usage: %s 4|8|16 [centered]\n", argv[0]);
      return 2;
   }
   tabulate();

   struct candidate best;
   for (int i = 0; i < count; i++)
      best.x[i] = best.y[i] = (i + fixed * count / 2) % count;
   search(&best, swap_rows, edge_error);
   search(&best, swap_numbers, numbering_error);

   for (int i = 0; i < count; i++)
      printf("%s{%d, %d}", i ? ", " : "{", best.x[i], best.y[i]);
   printf("},\n");
   fprintf(stderr, "RMS error of coverage: %.5f\n", sqrt(edge_error(&best)));
   return 0;
}
