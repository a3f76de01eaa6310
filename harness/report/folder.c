#include "harness/report/folder.h"

#include "harness/report/views.h"
#include "harness/scale/view.h"
#include "harness/study/views.h"
#include "harness/support/results/csv.h"
#include "harness/validate/view.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define SUFFIX ".json"

static void view_run(ts_page *page, const json_t *result) {
  if (ts_find(json_object_get(result, "points"), "{ss}", "status", "failed") ||
      ts_find(json_object_get(result, "points"), "{ss}", "status", "pending"))
    ts_page_heading(page, 2, "Unfinished steps");
}

// In the order of the report.
static const struct {
  const char *format, *study;
  ts_view *view;
} kinds[] = {
    {"twoscale-run", "", view_run},
    {"twoscale-bench", "", ts_view_bench},
    {"twoscale-ecm", "", ts_view_ecm},
    {"twoscale-compare", "", ts_view_compare},
    {"twoscale-validate", "", ts_view_validate},
    {"twoscale-solve", "", ts_view_solve},
    {"twoscale-study", "stencils", ts_view_stencils},
    {"twoscale-study", "convergence", ts_view_convergence},
    {"twoscale-study", "accuracy", ts_view_accuracy},
    {"twoscale-study", "cost", ts_view_cost},
    {"twoscale-scale", "", ts_view_scale},
};

static void recognise(ts_result_file *file) {
  while (file->order < TS_COUNT(kinds) &&
         !(ts_text_is(file->result, "format", kinds[file->order].format) &&
           ts_text_is(json_object_get(file->result, "options"), "study", kinds[file->order].study)))
    file->order++;
  if (file->order == TS_COUNT(kinds)) {
    file->problem = "not a result that a report shows";
  } else if (ts_number_at(file->result, "format_version") != 1) {
    file->problem = "its format_version is not 1, the one that this twoscale reads";
    file->damaged = true;
  } else {
    file->view = kinds[file->order].view;
  }
}

static ts_status read_file(ts_arena *arena, const char *folder, const char *name,
                           ts_result_file *file, ts_error *error) {
  const char *path = ts_arena_format(arena, "%s/%s", folder, name);
  file->name = ts_arena_format(arena, "%.*s", (int)(strlen(name) - strlen(SUFFIX)), name);
  if (!path || !file->name)
    return TS_OUT_OF_MEMORY(error);
  ts_error cause;
  if (ts_json_read(path, &file->result, &cause) == TS_OK) {
    recognise(file);
    return TS_OK;
  }
  *file = (ts_result_file){file->name, .problem = ts_arena_format(arena, "%s", cause.message),
                           .damaged = true};
  return file->problem ? TS_OK : TS_OUT_OF_MEMORY(error);
}

static int is_json(const struct dirent *entry) {
  const char *suffix = strrchr(entry->d_name, '.');
  return entry->d_name[0] != '.' && suffix && !strcasecmp(suffix, SUFFIX);
}

static int compare_files(const void *left, const void *right) {
  const ts_result_file *a = left, *b = right;
  return a->order != b->order ? a->order - b->order : strcmp(a->name, b->name);
}

static ts_status read_files(const char *path, struct dirent **entries, int count,
                            ts_result_folder *folder, ts_error *error) {
  TS_NEW(&folder->arena, folder->files, count, error);
  bool any = false;
  const ts_result_file *damaged = NULL;
  for (int e = 0; e < count; e++) {
    ts_result_file *file = &folder->files[folder->count++];
    TS_TRY(read_file(&folder->arena, path, entries[e]->d_name, file, error));
    any |= file->view != NULL;
    damaged = file->damaged ? file : damaged;
  }
  if (!any && damaged)
    return TS_FAIL(error, TS_BAD_INPUT, "cannot show %s" SUFFIX ": %s", damaged->name,
                   damaged->problem);
  if (!any)
    return TS_FAIL(error, TS_BAD_INPUT, "%s holds no results of twoscale as JSON files", path);
  qsort(folder->files, (size_t)count, sizeof *folder->files, compare_files);
  return TS_OK;
}

ts_status ts_result_folder_read(const char *path, ts_result_folder *folder, ts_error *error) {
  *folder = (ts_result_folder){0};
  struct dirent **entries;
  const int count = scandir(path, &entries, is_json, NULL);
  if (count < 0)
    return TS_FAIL(error, TS_BAD_INPUT, "cannot read the folder %s: %s", path, strerror(errno));
  const ts_status status = read_files(path, entries, count, folder, error);
  for (int e = 0; e < count; e++)
    free(entries[e]);
  free(entries);
  return status;
}

void ts_result_folder_release(ts_result_folder *folder) {
  for (int f = 0; f < folder->count; f++)
    json_decref(folder->files[f].result);
  ts_arena_release(&folder->arena);
}
