// The loops that `probe` streams data with. A step handles one cache line of each stream.
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { TS_STREAM_CHUNK = 4096, TS_FMAS_A_ROUND = 10, TS_STENCIL_LOADS = 15 };

typedef enum {
  TS_STREAM_READ,   // loads two arrays
  TS_STREAM_UPDATE, // and stores to the first
  // These two also load the first array's neighbours in the next rows and planes of a box.
  TS_STREAM_SCALAR_STENCIL,
  TS_STREAM_VECTOR_STENCIL, // with software prefetches
} ts_stream_kind;

typedef struct {
  ts_stream_kind kind;
  // The two arrays, which are gone through again and again. A stencil reaches a plane and a chunk
  // beyond them on both sides, and the others a chunk beyond their end.
  char *start;
  size_t bytes;
  ptrdiff_t row, plane; // bytes
  int rounds;           // of multiply-adds, for each node of a stencil
  int coefficients;     // more values a node in the scalar stencil's second array, a multiple of 4
} ts_stream_loop;

// Goes through the arrays so many times, with vectors of so many bits. Returns the steps taken.
size_t ts_stream_run(const ts_stream_loop *loop, int vector_bits, size_t laps);
