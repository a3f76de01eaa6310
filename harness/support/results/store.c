#include "harness/support/results/store.h"

#include "base/file.h"
#include "harness/support/host/disturbance.h"
#include "harness/support/progress.h"
#include "harness/support/provenance.h"
#include "harness/support/results/csv.h"
#include "harness/support/words.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *value_text(ts_arena *arena, const json_t *value) {
  if (!value || json_is_null(value))
    return "none";
  if (json_is_string(value))
    return json_string_value(value);
  char *dump = json_dumps(value, JSON_ENCODE_ANY | JSON_COMPACT | JSON_REAL_PRECISION(12));
  const char *text = dump ? ts_arena_format(arena, "%s", dump) : NULL;
  free(dump);
  return text ? text : "?";
}

const char *ts_describe_members(ts_arena *arena, const json_t *object) {
  const char *text = "", *key;
  json_t *value;
  json_object_foreach((json_t *)object, key, value) {
    if (text && !json_is_null(value))
      text = ts_arena_format(arena, "%s%s%s %s", text, *text ? ", " : "", key,
                             value_text(arena, value));
  }
  return text ? text : "";
}

// The first key of `object` whose value in `other` is not the same, or NULL.
static const char *first_difference(json_t *object, const json_t *other) {
  const char *key;
  json_t *value;
  json_object_foreach(object, key, value) {
    if (!json_equal(value, json_object_get(other, key)))
      return key;
  }
  return NULL;
}

// Leaves the first difference in the error.
static bool differ(ts_arena *arena, json_t *saved, json_t *wanted, ts_error *error) {
  const char *key = first_difference(wanted, saved);
  if (!key)
    key = first_difference(saved, wanted);
  if (key)
    ts_error_set(error, "%s is '%s' there and '%s' here", key,
                 value_text(arena, json_object_get(saved, key)),
                 value_text(arena, json_object_get(wanted, key)));
  return key != NULL;
}

// Fails, naming the first member that differs, unless both have the same options and provenance.
static ts_status check_same_origin(const char *path, const json_t *saved, const json_t *fresh,
                                   ts_error *error) {
  ts_arena arena = {0};
  json_t *provenance = json_object_get(fresh, "provenance");
  const char *other = NULL;
  if (differ(&arena, json_object_get(saved, "options"), json_object_get(fresh, "options"), error))
    other = "other options";
  else if (provenance && differ(&arena, json_object_get(saved, "provenance"), provenance, error))
    other = "another machine or build";
  ts_arena_release(&arena);
  if (!other)
    return TS_OK;
  ts_error_prefix(error, "choose another --output, since %s holds results of %s: ", path, other);
  return TS_BAD_INPUT;
}

ts_status ts_check_replaceable(const char *path, const json_t *fresh, ts_error *error) {
  if (access(path, F_OK))
    return TS_OK;
  json_t *saved;
  TS_TRY(ts_json_read(path, &saved, error));
  const ts_status status = check_same_origin(path, saved, fresh, error);
  json_decref(saved);
  return status;
}

// Leaves *resume false where the saved result has nothing worth keeping.
static ts_status check_saved(ts_store *store, const json_t *saved, bool *resume, ts_error *error) {
  const char *format = ts_text_at(store->result, "format");
  if (!ts_text_is(saved, "format", format) ||
      ts_number_at(saved, "format_version") != TS_STORE_VERSION ||
      !json_is_array(json_object_get(saved, "points")))
    return TS_FAIL(error, TS_BAD_INPUT, "choose another --output, since %s is not %s, version %d",
                   store->path, format, TS_STORE_VERSION);
  const ts_status status = check_same_origin(store->path, saved, store->result, error);
  *resume = status == TS_OK;
  return ts_find_done(saved, "{}") ? status : TS_OK;
}

static ts_status take_lock(ts_store *store, ts_error *error) {
  const int lock = open(store->lock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (lock < 0)
    return TS_FAIL(error, TS_FAILED, "cannot write to %s: %s", store->folder, strerror(errno));
  // Some cluster file systems have no locks, which is no reason to stop.
  struct stat about;
  if ((flock(lock, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK) ||
      (!fstat(lock, &about) && about.st_nlink == 0)) {
    close(lock);
    return TS_FAIL(error, TS_BAD_INPUT, "another twoscale is writing %s", store->path);
  }
  store->lock = lock;
  return TS_OK;
}

ts_status ts_store_open(ts_store *store, const char *folder, const char *name, json_t *fresh,
                        ts_error *error) {
  *store = (ts_store){.folder = folder, .lock = -1, .result = fresh, .plan = json_array()};
  store->name = ts_arena_format(&store->arena, "%s", name);
  store->path = ts_arena_format(&store->arena, "%s/%s.json", folder, name);
  store->lock_path = ts_arena_format(&store->arena, "%s/.%s.lock", folder, name);
  if (!store->name || !store->path || !store->lock_path ||
      json_object_set_new(fresh, "points", json_array()))
    return TS_OUT_OF_MEMORY(error);
  TS_TRY(ts_make_directories(folder, error));
  TS_TRY(take_lock(store, error));
  if (access(store->path, F_OK))
    return TS_OK;
  json_t *saved;
  TS_TRY(ts_json_read(store->path, &saved, error));
  bool resume = false;
  const ts_status status = check_saved(store, saved, &resume, error);
  json_decref(resume ? fresh : saved);
  store->result = resume ? saved : fresh;
  return status;
}

void ts_store_close(ts_store *store) {
  if (store->lock >= 0) {
    unlink(store->lock_path);
    close(store->lock);
  }
  json_decref(store->result);
  json_decref(store->plan);
  ts_arena_release(&store->arena);
}

ts_status ts_store_check_provenance(ts_store *store, const json_t *result, ts_error *error) {
  json_t *ours = json_object_get(store->result, "provenance");
  json_t *theirs = json_object_get(result, "provenance");
  if (!ours)
    json_object_set(store->result, "provenance", theirs);
  else if (differ(&store->arena, ours, theirs, error)) {
    ts_error_prefix(error, "it ran on another machine or build than %s is for: ", store->path);
    return TS_FAILED;
  }
  return TS_OK;
}

void ts_store_plan(ts_store *store, json_t *identity, double work) {
  json_t *points = json_object_get(store->result, "points");
  size_t index = 0;
  while (index < json_array_size(points) &&
         !ts_has_members(json_array_get(points, index), identity))
    index++;
  if (index == json_array_size(points)) {
    json_t *point = json_copy(identity);
    json_object_set_new(point, "status", json_string("pending"));
    json_array_append_new(points, point);
  }
  if (!ts_find(store->plan, "{sI}", "index", (json_int_t)index))
    json_array_append_new(store->plan, json_pack("{sI sO sf}", "index", (json_int_t)index,
                                                 "identity", identity, "work", work));
  json_decref(identity);
}

static size_t index_of(const json_t *planned) {
  return (size_t)json_integer_value(json_object_get(planned, "index"));
}

static json_t *point_of(const ts_store *store, const json_t *planned) {
  return json_array_get(json_object_get(store->result, "points"), index_of(planned));
}

static ts_status save_table(ts_store *store, const char *table, ts_error *error) {
  json_t *rows = json_array(), *point;
  size_t p;
  json_array_foreach(json_object_get(store->result, "points"), p, point) {
    json_t *more = ts_text_is(point, "table", table) ? ts_point_rows(point) : NULL;
    json_array_extend(rows, more);
    json_decref(more);
  }
  const char *path = ts_arena_format(&store->arena, "%s/%s%s%s.csv", store->folder, store->name,
                                     *table ? "-" : "", table);
  const ts_status status = path ? ts_csv_write(path, rows, error) : TS_OUT_OF_MEMORY(error);
  json_decref(rows);
  return status;
}

ts_status ts_store_save(ts_store *store, ts_error *error) {
  if (store->derive)
    store->derive(store->result);
  TS_TRY(ts_json_write(store->path, store->result, error));
  const char *previous = NULL;
  for (size_t p = 0; p < json_array_size(store->plan); p++) {
    const char *table = ts_text_at(point_of(store, json_array_get(store->plan, p)), "table");
    if (!previous || strcmp(table, previous) != 0)
      TS_TRY(save_table(store, table, error));
    previous = table;
  }
  return TS_OK;
}

static json_t *make_point(ts_store *store, json_t *identity, ts_point_function *make, void *context,
                          const ts_progress *progress) {
  json_t *point = json_copy(identity);
  json_object_set_new(point, "status", json_string("done"));
  ts_error cause = {""};
  const ts_status status = make(context, point, &cause);
  if (status == TS_OK && json_is_true(json_object_get(point, "disturbed"))) {
    ts_progress_finish(progress);
    char what[256];
    snprintf(what, sizeof what, "the point (%s)", ts_describe_members(&store->arena, identity));
    ts_warn_disturbed(what);
  }
  if (status == TS_OK)
    return point;
  const char *word = status == TS_TOO_LARGE ? "skipped" : "failed";
  json_object_set_new(point, "status", json_string(word));
  json_object_set_new(point, "note", ts_json_text(cause.message));
  ts_progress_finish(progress);
  fprintf(stderr, "twoscale: %s (%s): %s\n", word, ts_describe_members(&store->arena, identity),
          cause.message);
  return point;
}

ts_status ts_store_work(ts_store *store, ts_point_function *make, void *context, ts_error *error) {
  TS_TRY(ts_store_save(store, error));
  double total = 0, done = 0;
  size_t p, kept = 0;
  json_t *planned;
  json_array_foreach(store->plan, p, planned) {
    const bool is_done = ts_text_is(point_of(store, planned), "status", "done");
    total += is_done ? 0 : ts_number_at(planned, "work");
    kept += is_done;
  }
  if (kept)
    fprintf(stderr, "twoscale: keeping %zu of %s from %s\n", kept,
            ts_counted((double)json_array_size(store->plan), "point").text, store->path);
  const ts_progress progress = total > 0 ? ts_progress_start(store->name) : (ts_progress){0};
  ts_status status = TS_OK;
  for (p = 0; p < json_array_size(store->plan) && status == TS_OK; p++) {
    planned = json_array_get(store->plan, p);
    if (ts_text_is(point_of(store, planned), "status", "done"))
      continue;
    json_t *point =
        make_point(store, json_object_get(planned, "identity"), make, context, &progress);
    json_array_set_new(json_object_get(store->result, "points"), index_of(planned), point);
    status = ts_store_save(store, error);
    if (ts_text_is(point, "status", "done"))
      done += ts_number_at(planned, "work");
    else
      total -= ts_number_at(planned, "work");
    ts_progress_update(&progress, done, total);
  }
  ts_progress_finish(&progress);
  return status;
}

ts_status ts_store_outcome(const ts_store *store, ts_error *error) {
  const size_t count = json_array_size(store->plan);
  size_t failed = 0, skipped = 0;
  for (size_t p = 0; p < count; p++) {
    const json_t *point = point_of(store, json_array_get(store->plan, p));
    failed += ts_text_is(point, "status", "failed");
    skipped += ts_text_is(point, "status", "skipped");
  }
  if (failed)
    return TS_FAIL(error, TS_FAILED, "%zu of %s failed; %s has the causes, and keeps the others",
                   failed, ts_counted((double)count, "point").text, store->path);
  if (count && skipped == count)
    return TS_FAIL(error, TS_TOO_LARGE, "no point fits in the memory");
  return TS_OK;
}
