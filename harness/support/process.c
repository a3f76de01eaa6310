#include "harness/support/process.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { INPUT, OUTPUT, ERRORS, STREAMS };
enum { CHUNK = 1 << 16, MAX_CAPTURE_MIB = 256, GRACE_SECONDS = 3, QUOTED_BYTES = 600 };

static const char *executable_in(ts_arena *arena, const char *folder, int length,
                                 const char *name) {
  char here[PATH_MAX] = "";
  const bool absolute = (length ? folder : name)[0] == '/';
  if (!absolute && !getcwd(here, sizeof here))
    return NULL;
  const char *path = ts_arena_format(arena, "%s%s%.*s%s%s", here, absolute ? "" : "/", length,
                                     folder, length ? "/" : "", name);
  struct stat about;
  return path && !stat(path, &about) && S_ISREG(about.st_mode) && !access(path, X_OK) ? path : NULL;
}

const char *ts_find_program(ts_arena *arena, const char *name) {
  if (strchr(name, '/'))
    return executable_in(arena, "", 0, name);
  const char *folder = getenv("PATH");
  for (folder = folder ? folder : "/usr/bin:/bin";; folder++) {
    const size_t length = strcspn(folder, ":");
    const char *path = executable_in(arena, folder, (int)length, name);
    folder += length;
    if (path || !*folder)
      return path;
  }
}

static bool names_variable(const char *const *changes, const char *entry) {
  const size_t length = strcspn(entry, "=");
  for (; changes && *changes; changes++)
    if (strcspn(*changes, "=") == length && !strncmp(*changes, entry, length))
      return true;
  return false;
}

// Made before the fork, since the child of a threaded process may not allocate.
static ts_status changed_environment(ts_arena *arena, const char *const *changes,
                                     const char ***environment, ts_error *error) {
  size_t count = 1;
  for (char **entry = environ; *entry; entry++)
    count++;
  for (const char *const *change = changes; change && *change; change++)
    count++;
  TS_NEW(arena, *environment, count, error);
  const char **next = *environment;
  for (char **entry = environ; *entry; entry++)
    if (!names_variable(changes, *entry))
      *next++ = *entry;
  for (; changes && *changes; changes++)
    if (strchr(*changes, '='))
      *next++ = *changes;
  return TS_OK;
}

typedef struct {
  pid_t id;
  int ours[STREAMS], theirs[STREAMS];
  size_t room[STREAMS];
} child;

static void close_descriptor(int *descriptor) {
  if (*descriptor >= 0)
    close(*descriptor);
  *descriptor = -1;
}

// The input is a file in memory, so nothing has to feed it while the child runs.
static bool open_streams(child *c, const char *input) {
  c->theirs[INPUT] = memfd_create("input", MFD_CLOEXEC);
  const ssize_t size = (ssize_t)strlen(input);
  if (c->theirs[INPUT] < 0 || pwrite(c->theirs[INPUT], input, (size_t)size, 0) != size)
    return false;
  for (int s = OUTPUT; s < STREAMS; s++) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC))
      return false;
    c->ours[s] = ends[0];
    c->theirs[s] = ends[1];
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
  }
  return true;
}

// Returns 0 once the program runs, or the errno of what failed, on either side of the fork.
static int start(child *c, const ts_process *process, const char *path, const char **environment) {
  int report[2];
  if (!open_streams(c, process->input ? process->input : "") || pipe2(report, O_CLOEXEC))
    return errno ? errno : EIO;
  cpu_set_t processors;
  const bool has_processors = !sched_getaffinity(0, sizeof processors, &processors);
  c->id = fork();
  int cause = c->id < 0 ? errno : 0;
  if (c->id == 0) {
    if (has_processors) // LLVM's OpenMP gives the child of a fork all that the program began with
      sched_setaffinity(0, sizeof processors, &processors);
    prctl(PR_SET_PDEATHSIG, SIGTERM); // so that a launcher ends its ranks if we are killed
    for (int s = 0; s < (process->show_errors ? ERRORS : STREAMS); s++)
      dup2(c->theirs[s], s);
    if (!process->folder || !chdir(process->folder))
      execve(path, (char *const *)process->argv, (char *const *)environment);
    cause = errno;
    _exit(write(report[1], &cause, sizeof cause) < 0 ? 126 : 127);
  }
  close(report[1]);
  while (read(report[0], &cause, sizeof cause) < 0 && errno == EINTR)
    continue;
  close(report[0]);
  for (int s = 0; s < STREAMS; s++)
    close_descriptor(&c->theirs[s]);
  return cause;
}

static ts_status drain(ts_arena *arena, child *c, int stream, ts_bytes *bytes, ts_error *error) {
  while (c->ours[stream] >= 0) {
    if (bytes->size > MAX_CAPTURE_MIB * TS_MIB)
      return TS_FAIL(error, TS_FAILED, "it printed more than %d MiB", MAX_CAPTURE_MIB);
    if (bytes->size + 1 >= c->room[stream]) {
      const char *old = bytes->data;
      c->room[stream] = 2 * c->room[stream] + CHUNK;
      TS_NEW(arena, bytes->data, c->room[stream], error);
      memcpy(bytes->data, old ? old : "", bytes->size);
    }
    const ssize_t got =
        read(c->ours[stream], bytes->data + bytes->size, c->room[stream] - 1 - bytes->size);
    if (got < 0 && (errno == EAGAIN || errno == EINTR))
      break;
    if (got > 0)
      bytes->size += (size_t)got;
    else
      close_descriptor(&c->ours[stream]);
  }
  return TS_OK;
}

// Ends with the child, not with its pipes: a daemon that it started may hold those for ever.
static ts_status attend(ts_arena *arena, child *c, const ts_process *process,
                        ts_process_result *result, ts_error *error) {
  double deadline =
      process->timeout_seconds > 0 ? ts_seconds() + process->timeout_seconds : INFINITY;
  while (c->id > 0) {
    struct pollfd waits[] = {{c->ours[OUTPUT], POLLIN, 0}, {c->ours[ERRORS], POLLIN, 0}};
    poll(waits, TS_COUNT(waits), c->ours[OUTPUT] < 0 && c->ours[ERRORS] < 0 ? 2 : 200);
    int how;
    const pid_t ended = waitpid(c->id, &how, WNOHANG);
    if (ended)
      c->id = 0;
    if (ended < 0)
      return TS_FAIL(error, TS_FAILED, "%s", strerror(errno));
    if (ended)
      result->exit_code = WIFEXITED(how) ? WEXITSTATUS(how) : 128 + WTERMSIG(how);
    else if (ts_seconds() > deadline) {
      // Asked politely first, so that a launcher can end its ranks.
      kill(c->id, result->timed_out ? SIGKILL : SIGTERM);
      result->timed_out = true;
      deadline = ts_seconds() + GRACE_SECONDS;
    }
    TS_TRY(drain(arena, c, OUTPUT, &result->output, error));
    TS_TRY(drain(arena, c, ERRORS, &result->errors, error));
  }
  return TS_OK;
}

ts_status ts_process_run(ts_arena *arena, const ts_process *process, ts_process_result *result,
                         ts_error *error) {
  *result = (ts_process_result){0};
  const char *name = process->argv[0], *path = ts_find_program(arena, name), **environment;
  if (!path)
    return TS_FAIL(error, TS_FAILED, "cannot run %s: %s", name,
                   strchr(name, '/') ? "there is no such program" : "it is not on the PATH");
  TS_TRY(changed_environment(arena, process->environment, &environment, error));
  child c = {.ours = {-1, -1, -1}, .theirs = {-1, -1, -1}};
  const int cause = start(&c, process, path, environment);
  const ts_status status = cause ? TS_FAIL(error, TS_FAILED, "%s", strerror(cause))
                                 : attend(arena, &c, process, result, error);
  if (c.id > 0) {
    kill(c.id, SIGKILL);
    waitpid(c.id, NULL, 0);
  }
  for (int s = 0; s < STREAMS; s++) {
    close_descriptor(&c.ours[s]);
    close_descriptor(&c.theirs[s]);
  }
  if (status != TS_OK)
    ts_error_prefix(error, "cannot run %s%s%s: ", name, process->folder ? " in " : "",
                    process->folder ? process->folder : "");
  return status;
}

ts_status ts_process_check(ts_arena *arena, const ts_process *process, ts_process_result *result,
                           ts_error *error) {
  TS_TRY(ts_process_run(arena, process, result, error));
  if (result->timed_out)
    return TS_FAIL(error, TS_FAILED, "%s was stopped after %g s", process->argv[0],
                   process->timeout_seconds);
  if (!result->exit_code)
    return TS_OK;
  const ts_bytes *said = result->errors.size ? &result->errors : &result->output;
  size_t end = said->size;
  while (end && strchr(" \n", said->data[end - 1]))
    end--;
  const size_t begin = end > QUOTED_BYTES ? end - QUOTED_BYTES : 0;
  return TS_FAIL(error, TS_FAILED, "%s ended with status %d%s%.*s", process->argv[0],
                 result->exit_code, end ? ": " : "", (int)(end - begin),
                 end ? said->data + begin : "");
}
