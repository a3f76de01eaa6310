#include "base/arena.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { CACHE_LINE = 64, PAGE = 4096, HUGE_PAGE = 2 << 20, LARGE_BLOCK = HUGE_PAGE * 3 / 4 };

// A fault for each small page is dear, above all in a virtual machine. So once an arena has taken
// this much, its small blocks are cut from huge pages too. A sanitiser can only guard the heap.
enum { MOST_FROM_HEAP = 1 << 20 };
#ifdef TS_SANITIZE
enum { CUTS_SMALL_BLOCKS = 0 };
#else
enum { CUTS_SMALL_BLOCKS = 1 };
#endif

typedef enum { FROM_HEAP, MAPPED, CUT, OF_FILE } origin;

// Sits before its block; a file's is on the heap. The newest has the arena's state.
struct ts_allocation {
  struct ts_allocation *older;
  origin origin;
  int file;    // to be closed, or -1
  void *start; // of a file's mapping
  size_t bytes;
  unsigned large_blocks;
  size_t small_bytes; // so far
  char *spare, *end;  // what is left of a mapping
};

_Static_assert(sizeof(struct ts_allocation) <= CACHE_LINE, "the header must fit before a block");

static struct ts_allocation *add_header(ts_arena *arena, void *place, origin from, size_t bytes) {
  struct ts_allocation *header = place;
  *header = arena->newest ? *arena->newest : (struct ts_allocation){0};
  header->older = arena->newest;
  header->origin = from;
  header->bytes = bytes;
  return arena->newest = header;
}

static size_t round_up(size_t bytes, size_t step) {
  return (bytes + step - 1) / step * step;
}

// What the block leaves of its last huge page serves later small ones.
static void *take_mapped(ts_arena *arena, size_t bytes) {
  // Arrays that are streamed together must not start on the same cache set.
  const size_t stagger =
      (size_t)((arena->newest ? arena->newest->large_blocks : 0) % 16) * 17 * CACHE_LINE;
  const size_t used = round_up(stagger + bytes, CACHE_LINE), whole = round_up(used, HUGE_PAGE);
  const size_t mapped = whole + CACHE_LINE + HUGE_PAGE;
  char *block = mmap(NULL, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (block == MAP_FAILED)
    return NULL;
  char *start = block + CACHE_LINE;
  start += -(uintptr_t)start % HUGE_PAGE;
#ifdef MADV_HUGEPAGE
  madvise(start, whole, MADV_HUGEPAGE);
#endif
  struct ts_allocation *header = add_header(arena, block, MAPPED, mapped);
  header->large_blocks++;
  if (whole - used > (size_t)(header->end - header->spare)) {
    header->spare = start + used;
    header->end = start + whole;
  }
  return start + stagger;
}

static void *cut_from_spare(ts_arena *arena, size_t bytes) {
  const size_t needed = CACHE_LINE + round_up(bytes, CACHE_LINE);
  if (needed > (size_t)(arena->newest->end - arena->newest->spare) && !take_mapped(arena, 1))
    return NULL;
  struct ts_allocation *header = add_header(arena, arena->newest->spare, CUT, bytes);
  header->spare += needed;
  return (char *)header + CACHE_LINE;
}

void *ts_arena_take(ts_arena *arena, size_t count, size_t size) {
  size_t bytes;
  if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX / 2)
    return NULL;
  if (bytes >= LARGE_BLOCK)
    return take_mapped(arena, bytes);
  if (CUTS_SMALL_BLOCKS && arena->newest && arena->newest->small_bytes + bytes > MOST_FROM_HEAP)
    return cut_from_spare(arena, bytes);
  void *block;
  if (posix_memalign(&block, CACHE_LINE, CACHE_LINE + bytes))
    return NULL;
  add_header(arena, block, FROM_HEAP, bytes)->small_bytes += bytes;
  return memset((char *)block + CACHE_LINE, 0, bytes);
}

void *ts_arena_map(ts_arena *arena, int file, size_t bytes, ts_map_kind kind) {
  void *place = malloc(sizeof(struct ts_allocation));
  void *start =
      !place ? MAP_FAILED
             : mmap(NULL, bytes, PROT_READ | (kind == TS_MAP_TO_READ ? 0 : PROT_WRITE),
                    kind == TS_MAP_AS_COPY ? MAP_PRIVATE | MAP_NORESERVE : MAP_SHARED, file, 0);
  if (start == MAP_FAILED) {
    free(place);
    return NULL;
  }
  struct ts_allocation *header = add_header(arena, place, OF_FILE, bytes);
  header->start = start;
  header->file = kind == TS_MAP_AS_COPY ? -1 : file;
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
    for (size_t at = 0;
         (block->origin == FROM_HEAP || block->origin == CUT) && at < block->bytes && at < limit;
         at += CACHE_LINE)
      (void)((const volatile char *)block)[CACHE_LINE + at];
}

void ts_arena_release(ts_arena *arena) {
  // The arena itself may live in one of its own blocks.
  struct ts_allocation *block = arena->newest;
  arena->newest = NULL;
  while (block) {
    struct ts_allocation *older = block->older;
    if (block->origin == OF_FILE)
      munmap(block->start, block->bytes);
    if (block->origin == OF_FILE && block->file >= 0)
      close(block->file);
    if (block->origin == MAPPED)
      munmap(block, block->bytes);
    else if (block->origin != CUT)
      free(block);
    block = older;
  }
}
