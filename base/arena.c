#include "base/arena.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { CACHE_LINE = 64, PAGE = 4096, HUGE_PAGE = 2 << 20 };

// Sits at the start of its block.
struct ts_allocation {
  struct ts_allocation *older;
  size_t mapped_bytes; // 0 for a block from the heap
  unsigned serial;
  size_t heap_bytes;
  void *file_start; // of a file that is mapped beside a block from the heap, or NULL
  size_t file_bytes;
  int file; // to be closed, or -1
};

static void *take_mapped(ts_arena *arena, size_t bytes) {
  const unsigned serial = arena->newest ? arena->newest->serial + 1 : 0;
  // Arrays that are streamed together must not start on the same cache set.
  const size_t stagger = (size_t)(serial % 16) * 17 * CACHE_LINE;
  const size_t mapped = bytes + stagger + CACHE_LINE + HUGE_PAGE;
  char *block = mmap(NULL, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (block == MAP_FAILED)
    return NULL;
  char *start = block + CACHE_LINE;
  start += -(uintptr_t)start % HUGE_PAGE;
#ifdef MADV_HUGEPAGE
  madvise(start, (bytes + stagger) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
  struct ts_allocation *header = (struct ts_allocation *)block;
  *header = (struct ts_allocation){arena->newest, mapped, .serial = serial};
  arena->newest = header;
  return start + stagger;
}

void *ts_arena_take(ts_arena *arena, size_t count, size_t size) {
  size_t bytes;
  if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX / 2)
    return NULL;
  if (bytes >= HUGE_PAGE)
    return take_mapped(arena, bytes);
  void *block;
  if (posix_memalign(&block, CACHE_LINE, CACHE_LINE + bytes))
    return NULL;
  struct ts_allocation *header = block;
  *header = (struct ts_allocation){arena->newest, 0, arena->newest ? arena->newest->serial : 0,
                                   .heap_bytes = bytes};
  arena->newest = header;
  return memset((char *)block + CACHE_LINE, 0, bytes);
}

void *ts_arena_map(ts_arena *arena, int file, size_t bytes, ts_map_kind kind) {
  if (!ts_arena_take(arena, 0, 1))
    return NULL;
  void *start = mmap(NULL, bytes, PROT_READ | (kind == TS_MAP_TO_READ ? 0 : PROT_WRITE),
                     kind == TS_MAP_AS_COPY ? MAP_PRIVATE | MAP_NORESERVE : MAP_SHARED, file, 0);
  if (start == MAP_FAILED)
    return NULL;
  arena->newest->file_start = start;
  arena->newest->file_bytes = bytes;
  arena->newest->file = kind == TS_MAP_AS_COPY ? -1 : file;
  return start;
}

void ts_commit_pages(void *block, size_t bytes) {
  for (size_t at = 0; at < bytes; at += PAGE)
    ((volatile char *)block)[at] = 0;
}

char *ts_arena_format(ts_arena *arena, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  char *text = length < 0 ? NULL : ts_arena_take(arena, (size_t)length + 1, 1);
  if (text) {
    va_start(arguments, format);
    vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
  }
  return text;
}

void ts_arena_touch(const ts_arena *arena, size_t limit) {
  for (const struct ts_allocation *block = arena->newest; block; block = block->older)
    for (size_t at = 0; at < block->heap_bytes && at < limit; at += CACHE_LINE)
      (void)((const volatile char *)block)[CACHE_LINE + at];
}

void ts_arena_release(ts_arena *arena) {
  // The arena itself may live in one of its own blocks.
  struct ts_allocation *block = arena->newest;
  arena->newest = NULL;
  while (block) {
    struct ts_allocation *older = block->older;
    if (block->file_start)
      munmap(block->file_start, block->file_bytes);
    if (block->file_start && block->file >= 0)
      close(block->file);
    if (block->mapped_bytes)
      munmap(block, block->mapped_bytes);
    else
      free(block);
    block = older;
  }
}
