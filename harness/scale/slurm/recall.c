#include "harness/scale/slurm/recall.h"

#include "harness/scale/slurm/attempts.h"
#include "harness/support/results/csv.h"

#include <limits.h>
#include <unistd.h>

static bool find_result(const ts_sweep *sweep, int level, char path[PATH_MAX]) {
  snprintf(path, PATH_MAX, "%s/scale-%s-slurm-level%d.json", sweep->folder,
           sweep->weak ? "weak" : "strong", level);
  return !access(path, F_OK);
}

// The level is part of the file's name, so without one a second sweep would begin beside the first.
static ts_status recall_level(ts_sweep *sweep, ts_error *error) {
  char path[PATH_MAX];
  for (int level = 1; level <= TS_MAX_LEVEL; level++) {
    if (!find_result(sweep, level, path))
      continue;
    if (sweep->level >= 0)
      return TS_FAIL(error, TS_BAD_INPUT, "%s holds sweeps at levels %d and %d; give --level",
                     sweep->folder, sweep->level, level);
    sweep->level = level;
  }
  return TS_OK;
}

static void recall_text(const json_t *options, const char *key, const char **text) {
  if (!*text)
    *text = json_string_value(json_object_get(options, key));
}

static void recall_integer(const json_t *options, const char *key, int most, int *value) {
  const double saved = ts_number_at(options, key);
  if (!*value && saved >= 1 && saved <= most)
    *value = (int)saved;
}

static void add_once(ts_int_list *list, int value) {
  for (int v = 0; v < list->count; v++)
    if (list->values[v] == value)
      return;
  if (list->count < TS_MAX_LIST)
    list->values[list->count++] = value;
}

static void list_points(const json_t *result, ts_int_list *ranks, ts_int_list *variants) {
  size_t p;
  json_t *point;
  json_array_foreach(json_object_get(result, "points"), p, point) {
    int count = 0;
    recall_integer(point, "ranks", TS_MAX_RANKS, &count);
    if (count) {
      add_once(ranks, count);
      add_once(variants, (int)ts_variant_named(ts_text_at(point, "variant")));
    }
  }
}

ts_status ts_slurm_recall(ts_sweep *sweep, ts_error *error) {
  char path[PATH_MAX];
  if (sweep->level < 0)
    TS_TRY(recall_level(sweep, error));
  if (!find_result(sweep, sweep->level, path))
    return TS_OK;
  TS_TRY(ts_json_read(path, &sweep->saved, error));
  const json_t *options = json_object_get(sweep->saved, "options");
  recall_integer(options, sweep->weak ? "cells_per_rank" : "cells", TS_MAX_CELLS, &sweep->cells);
  recall_integer(options, "cycles", TS_MAX_SWEEP_CYCLES, &sweep->cycles);
  recall_integer(options, "ranks_per_node", TS_MAX_RANKS, &sweep->ranks_per_node);
  const double node_bytes = ts_number_at(sweep->saved, "node_memory_bytes");
  if (sweep->node_bytes == 0 && node_bytes > 0)
    sweep->node_bytes = node_bytes;
  recall_text(options, "mpirun", &sweep->mpirun);
  recall_text(options, "modules", &sweep->slurm.modules);
  recall_text(options, "likwid", &sweep->slurm.likwid);
  recall_text(options, "pinning", &sweep->slurm.pinning);
  ts_int_list ranks = {0}, variants = {0};
  list_points(sweep->saved, &ranks, &variants);
  if (!sweep->ranks.count)
    sweep->ranks = ranks;
  sweep->recalled_variants = !sweep->variants.count;
  if (sweep->recalled_variants)
    sweep->variants = variants;
  fprintf(stderr, "twoscale: note: the options that are not given are those of %s\n", path);
  return TS_OK;
}

// Leaves in the error what stands in the way, if anything does.
static ts_status check_unused(ts_arena *arena, const ts_sweep *sweep, json_t *saved, json_t *owner,
                              ts_error *error) {
  ts_int_list ranks = {0}, variants = {0};
  list_points(saved, &ranks, &variants);
  for (int r = 0; r < ranks.count; r++) {
    ts_slurm_job job;
    ts_attempts attempts;
    TS_TRY(ts_slurm_job_open(arena, sweep, saved, ranks.values[r], &job, error));
    if (job.fate.stage == TS_JOB_QUEUED ||
        (job.fate.stage == TS_JOB_UNKNOWN && job.fate.number >= 0))
      return TS_FAIL(error, TS_BAD_INPUT, "job %ld was submitted with", job.fate.number);
    TS_TRY(ts_attempts_read(arena, &job, 1, owner, &attempts, error));
    for (int a = 0; a < attempts.count; a++)
      if (attempts.of[a].solve)
        return TS_FAIL(error, TS_BAD_INPUT, "%s holds results of", sweep->folder);
  }
  return TS_OK;
}

ts_status ts_slurm_check_change(ts_sweep *sweep, json_t *options, ts_error *error) {
  if (!sweep->saved)
    return TS_OK;
  // Partitions belong to the jobs; the option only sums them up.
  json_t *saved_options = json_object_get(sweep->saved, "options");
  ts_copy_keys(options, saved_options, (const char *[]){"partition", NULL});
  if (json_equal(options, saved_options))
    return TS_OK;
  json_object_set_new(options, "partition", json_null());
  ts_arena arena = {0};
  json_t *owner = json_array(), *before = json_object(), *value;
  const char *key;
  json_object_foreach(options, key, value) {
    json_t *old = json_object_get(saved_options, key);
    if (!json_equal(value, old) && strcmp(key, "partition") != 0)
      json_object_set_new(
          before, key, old && !json_is_null(old) ? json_incref(old) : json_string(TS_NO_SETTING));
  }
  ts_error obstacle;
  const ts_status status = check_unused(&arena, sweep, sweep->saved, owner, &obstacle);
  if (status == TS_BAD_INPUT)
    ts_error_set(error, "%s other options (%s); keep those, or choose another --output",
                 obstacle.message, ts_describe_members(&arena, before));
  else if (status != TS_OK)
    *error = obstacle;
  json_decref(before);
  json_decref(owner);
  ts_arena_release(&arena);
  return status;
}
