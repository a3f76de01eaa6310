#include "harness/support/resources.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

ts_status ts_executable_path(ts_arena *arena, const char **path, ts_error *error) {
  char *resolved;
  TS_NEW(arena, resolved, PATH_MAX, error);
  if (readlink("/proc/self/exe", resolved, PATH_MAX - 1) < 0)
    return TS_FAIL(error, TS_FAILED, "cannot find this program: /proc/self/exe: %s",
                   strerror(errno));
  *path = resolved;
  return TS_OK;
}

ts_status ts_resource_path(ts_arena *arena, const char *name, const char **path, ts_error *error) {
  const char *program;
  TS_TRY(ts_executable_path(arena, &program, error));
  // Beside the program in the build tree, and beside its folder once installed.
  const char *end = program + strlen(program);
  for (int up = 0; up < 2 && (end = memrchr(program, '/', (size_t)(end - program))); up++) {
    const char *share =
        ts_arena_format(arena, "%.*s/share/twoscale", (int)(end - program), program);
    *path = share ? ts_arena_format(arena, "%s/%s", share, name) : NULL;
    if (!*path)
      return TS_OUT_OF_MEMORY(error);
    if (!access(share, X_OK))
      return TS_OK;
  }
  return TS_FAIL(error, TS_FAILED,
                 "cannot find share/twoscale beside %s or one folder above; `make install` "
                 "copies the program together with its data",
                 program);
}
