#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// A wrong path is the user's to mend; anything else is the system's failure.
static ts_status fail_with(int cause, const char *verb, const char *path, ts_error *error) {
  const bool wrong_path = cause == ENOENT || cause == ENOTDIR || cause == EISDIR ||
                          cause == EACCES || cause == EPERM || cause == EROFS || cause == ELOOP ||
                          cause == ENAMETOOLONG || cause == EEXIST || cause == ENXIO;
  return TS_FAIL(error, wrong_path ? TS_BAD_INPUT : TS_FAILED, "cannot %s '%.800s': %s", verb, path,
                 strerror(cause));
}

static ts_status read_descriptor(ts_arena *arena, int file, const char *path, size_t limit,
                                 ts_bytes *bytes, ts_error *error) {
  struct stat about;
  if (fstat(file, &about))
    return fail_with(errno, "read", path, error);
  if (S_ISDIR(about.st_mode))
    return fail_with(EISDIR, "read", path, error);
  if (!S_ISREG(about.st_mode))
    return TS_FAIL(error, TS_BAD_INPUT, "'%s' is a pipe or a device; save it to a file first",
                   path);
  // Files under /proc claim to be empty, and others may grow meanwhile.
  for (size_t room = (size_t)about.st_size; room <= limit;) {
    TS_NEW(arena, bytes->data, room + 2, error);
    for (bytes->size = 0; bytes->size <= room;) {
      const ssize_t got =
          pread(file, bytes->data + bytes->size, room + 1 - bytes->size, (off_t)bytes->size);
      if (got == 0)
        return TS_OK;
      if (got < 0 && errno != EINTR)
        return fail_with(errno, "read", path, error);
      bytes->size += got > 0 ? (size_t)got : 0;
    }
    const size_t more = 2 * room + 4096;
    room = room < limit && more > limit ? limit : more;
  }
  return TS_FAIL(error, TS_BAD_INPUT, "'%s' is larger than the limit of %g MiB for such a file",
                 path, (double)limit / (double)TS_MIB);
}

ts_status ts_file_read(ts_arena *arena, const char *path, size_t limit, ts_bytes *bytes,
                       ts_error *error) {
  // Without O_NONBLOCK, opening a pipe would wait for a writer.
  const int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (file < 0)
    return fail_with(errno, "read", path, error);
  const ts_status status = read_descriptor(arena, file, path, limit, bytes, error);
  close(file);
  return status;
}

// /dev/stdout may lead to a regular file, which must be added to and not replaced.
static int standard_stream_on(const struct stat *target) {
  struct stat about;
  for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++)
    if (!fstat(stream, &about) && about.st_dev == target->st_dev && about.st_ino == target->st_ino)
      return stream;
  return -1;
}

// These two return a descriptor, or -1 and set errno.
static int open_temporary(ts_output *output) {
  const char *slash = strrchr(output->path, '/');
  const int folder = slash ? (int)(slash + 1 - output->path) : 0;
  int file = -1;
  errno = EEXIST;
  for (int attempt = 0; file < 0 && errno == EEXIST && attempt < 1000; attempt++)
    if (snprintf(output->temporary, PATH_MAX, "%.*s.twoscale-%ld-%d.part", folder, output->path,
                 (long)getpid(), attempt) >= PATH_MAX)
      errno = ENAMETOOLONG;
    else
      file = open(output->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file < 0)
    output->temporary[0] = '\0';
  return file;
}

static int open_target(ts_output *output, const char *path) {
  struct stat old;
  // A link to nothing would be replaced by the file, which would then not be where it points.
  if (stat(path, &old))
    return errno == ENOENT && path[0] && lstat(path, &old) ? open_temporary(output) : -1;
  const int stream = standard_stream_on(&old);
  if (stream >= 0) {
    fflush(NULL);
    return fcntl(stream, F_DUPFD_CLOEXEC, 0);
  }
  if (!S_ISREG(old.st_mode)) {
    // A pipe that nobody reads fails here rather than hang.
    const int file = open(path, O_WRONLY | O_NONBLOCK | O_CLOEXEC);
    if (file >= 0)
      fcntl(file, F_SETFL, O_WRONLY);
    return file;
  }
  if (access(path, W_OK) || !realpath(path, output->path))
    return -1;
  const int file = open_temporary(output);
  if (file >= 0)
    fchmod(file, old.st_mode & 0777);
  return file;
}

ts_status ts_output_open(ts_output *output, const char *path, ts_error *error) {
  output->stream = NULL;
  output->temporary[0] = '\0';
  if (snprintf(output->path, PATH_MAX, "%s", path) >= PATH_MAX)
    return fail_with(ENAMETOOLONG, "write", path, error);
  const int file = open_target(output, path);
  output->stream = file < 0 ? NULL : fdopen(file, "w");
  if (output->stream)
    return TS_OK;
  const int cause = errno;
  if (file >= 0)
    close(file);
  ts_output_discard(output);
  return fail_with(cause, "write", path, error);
}

void ts_output_discard(ts_output *output) {
  if (output->stream)
    fclose(output->stream);
  if (output->temporary[0])
    unlink(output->temporary);
  output->stream = NULL;
  output->temporary[0] = '\0';
}

ts_status ts_output_finish(ts_output *output, ts_error *error) {
  int cause = 0;
  if (fflush(output->stream) || ferror(output->stream) ||
      (output->temporary[0] && fsync(fileno(output->stream)) && errno != EINVAL))
    cause = errno ? errno : EIO;
  if (fclose(output->stream) && !cause)
    cause = errno;
  output->stream = NULL;
  if (!cause)
    return TS_OK;
  ts_output_discard(output);
  return fail_with(cause, "write", output->path, error);
}

ts_status ts_output_commit(ts_output *output, ts_error *error) {
  if (output->stream)
    TS_TRY(ts_output_finish(output, error));
  if (output->temporary[0] && rename(output->temporary, output->path)) {
    const int cause = errno;
    ts_output_discard(output);
    return fail_with(cause, "write", output->path, error);
  }
  output->temporary[0] = '\0';
  return TS_OK;
}

ts_status ts_file_write(const char *path, const void *data, size_t size, ts_error *error) {
  ts_output output;
  TS_TRY(ts_output_open(&output, path, error));
  fwrite(data, 1, size, output.stream);
  return ts_output_commit(&output, error);
}

ts_status ts_file_check_writable(const char *path, ts_error *error) {
  struct stat about;
  // Opening and closing a pipe would tell its reader that the data has ended.
  if (!stat(path, &about) && S_ISFIFO(about.st_mode))
    return TS_OK;
  ts_output output;
  TS_TRY(ts_output_open(&output, path, error));
  ts_output_discard(&output);
  return TS_OK;
}

ts_status ts_make_directories(const char *path, ts_error *error) {
  char part[PATH_MAX];
  if (!path[0] || snprintf(part, sizeof part, "%s", path) >= PATH_MAX)
    return fail_with(path[0] ? ENAMETOOLONG : ENOENT, "make the folder", path, error);
  for (size_t end = 1; path[end - 1]; end++) {
    if (path[end] && path[end] != '/')
      continue;
    part[end] = '\0';
    const int cause = mkdir(part, 0777) ? errno : 0;
    struct stat about;
    if (cause && (stat(part, &about) || !S_ISDIR(about.st_mode)))
      return fail_with(cause == EEXIST ? ENOTDIR : cause, "make the folder", part, error);
    part[end] = path[end];
  }
  return TS_OK;
}
