// The one allocator. An arena owns all that was taken from it, so a function that fails half way
// just returns, and whoever made the arena releases it.
#pragma once

#include "base/status.h"

#include <stddef.h>

typedef struct {
  struct ts_allocation *newest;
} ts_arena; // starts as {0}

// Zeroed and aligned to a cache line, or NULL. Large blocks ask for huge pages and stay untouched,
// so the thread that first writes them decides their NUMA domain.
void *ts_arena_take(ts_arena *arena, size_t count, size_t size);

// With the first two, the arena closes the file in the end. The third has changes of its own.
typedef enum { TS_MAP_TO_READ, TS_MAP_TO_WRITE, TS_MAP_AS_COPY } ts_map_kind;

// The start of a file, or NULL.
void *ts_arena_map(ts_arena *arena, int file, size_t bytes, ts_map_kind kind);

// Makes the system back a block that is still all zeros.
void ts_commit_pages(void *block, size_t bytes);

// A formatted string, or NULL.
char *ts_arena_format(ts_arena *arena, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// Reads up to `limit` bytes of each of the small blocks into the cache.
void ts_arena_touch(const ts_arena *arena, size_t limit);

void ts_arena_release(ts_arena *arena);

// Points `pointer` at `count` zeroed elements, or returns from the caller with an error.
#define TS_NEW(arena, pointer, count, error)                                                       \
  do {                                                                                             \
    const size_t new_count = (size_t)(count);                                                      \
    (pointer) = ts_arena_take(arena, new_count, sizeof *(pointer));                                \
    if (!(pointer))                                                                                \
      return TS_FAIL(error, TS_FAILED, "out of memory for %zu elements of %zu bytes", new_count,   \
                     sizeof *(pointer));                                                           \
  } while (0)
