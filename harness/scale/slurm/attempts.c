#include "harness/scale/slurm/attempts.h"

#include "base/text.h"
#include "harness/support/results/launch.h"

#include <dirent.h>
#include <stdlib.h>

enum { MAX_OUTPUT_MIB = 256 };

// What follows the start, or NULL.
static const char *after(const char *text, const char *start) {
  return text && !strncmp(text, start, strlen(start)) ? text + strlen(start) : NULL;
}

// The name is RUNS-VARIANT.NUMBER.out, or RUNS-VARIANT.out in version 1.
static bool recognise(const char *file, const ts_slurm_job *job, ts_attempt *attempt) {
  for (ts_variant_id v = 0; v < TS_VARIANTS; v++) {
    const char *rest = after(after(after(after(file, job->runs), "-"), ts_variants[v].name), ".");
    if (!rest)
      continue;
    char *end;
    const long number = strtol(rest, &end, 10);
    *attempt = (ts_attempt){job->ranks, v, .number = end == rest ? -1 : number};
    return !strcmp(end, end == rest ? "out" : ".out");
  }
  return false;
}

static ts_bytes bytes_of(ts_arena *arena, const char *path, const char *ending) {
  const char *file = ts_arena_format(arena, "%s.%s", path, ending);
  ts_bytes bytes;
  ts_error unused;
  // A crash can leave bytes that are no text.
  const bool read =
      file && (ts_text_read(arena, file, MAX_OUTPUT_MIB * TS_MIB, &bytes, &unused) == TS_OK ||
               ts_file_read(arena, file, MAX_OUTPUT_MIB * TS_MIB, &bytes, &unused) == TS_OK);
  return read ? bytes : (ts_bytes){0};
}

// The status is read first, since the script writes it last.
static void read_attempt(ts_arena *arena, json_t *owner, ts_attempt *attempt) {
  ts_arena scratch = {0};
  const ts_bytes status = bytes_of(&scratch, attempt->path, "status");
  int64_t code;
  attempt->exit_code = status.size && ts_text_to_integer(status.data, &code) ? (int)code : -1;
  const ts_process_result run = {bytes_of(&scratch, attempt->path, "out"),
                                 bytes_of(&scratch, attempt->path, "err"), attempt->exit_code,
                                 attempt->exit_code == TS_TIMED_OUT};
  ts_error error = {""};
  attempt->status = ts_launch_read_solve(&run, attempt->ranks, &attempt->solve, &error);
  const char *cause = ts_arena_format(arena, "%s", error.message);
  attempt->cause = cause ? cause : "";
  json_array_append_new(owner, attempt->solve);
  ts_arena_release(&scratch);
}

static int by_number(const void *a, const void *b) {
  const long first = ((const ts_attempt *)a)->number, second = ((const ts_attempt *)b)->number;
  return (first > second) - (first < second);
}

ts_status ts_attempts_read(ts_arena *arena, const ts_slurm_job *jobs, int job_count, json_t *owner,
                           ts_attempts *attempts, ts_error *error) {
  struct dirent **entries = NULL;
  const int count = job_count ? scandir(jobs->folder, &entries, NULL, alphasort) : 0;
  *attempts = (ts_attempts){
      .of = ts_arena_take(arena, (size_t)(count > 0 ? count : 0) + 1, sizeof *attempts->of)};
  bool complete = attempts->of;
  for (int e = 0; e < count; e++) {
    const char *file = entries[e]->d_name;
    for (int j = 0; j < job_count && complete; j++) {
      ts_attempt attempt;
      if (!recognise(file, &jobs[j], &attempt))
        continue;
      attempt.path = ts_arena_format(arena, "%s/%.*s", jobs[j].folder,
                                     (int)(strlen(file) - strlen(".out")), file);
      complete = attempt.path;
      if (complete) {
        read_attempt(arena, owner, &attempt);
        attempts->of[attempts->count++] = attempt;
      }
      break;
    }
    free(entries[e]);
  }
  free(entries);
  if (!complete)
    return TS_OUT_OF_MEMORY(error);
  qsort(attempts->of, (size_t)attempts->count, sizeof *attempts->of, by_number);
  return TS_OK;
}

static bool comes_from(const ts_attempt *attempt, const json_t *provenance) {
  return attempt->solve &&
         (!provenance || json_equal(json_object_get(attempt->solve, "provenance"), provenance));
}

const ts_attempt *ts_good_attempt(const ts_attempts *attempts, int ranks, ts_variant_id variant,
                                  const json_t *provenance) {
  for (const ts_attempt *a = attempts->of; a < attempts->of + attempts->count; a++)
    if (a->ranks == ranks && a->variant == variant && comes_from(a, provenance))
      return a;
  return NULL;
}

const ts_attempt *ts_last_attempt(const ts_attempts *attempts, int ranks, ts_variant_id variant) {
  for (int a = attempts->count - 1; a >= 0; a--)
    if (attempts->of[a].ranks == ranks && attempts->of[a].variant == variant)
      return &attempts->of[a];
  return NULL;
}

// One for each job. Between equals, the ranks decide: the larger jobs cost more to repeat.
static double votes_for(const ts_attempts *attempts, const json_t *provenance) {
  double votes = 0;
  const ts_attempt *counted = NULL;
  for (const ts_attempt *a = attempts->of; a < attempts->of + attempts->count; a++)
    if (comes_from(a, provenance) &&
        !(counted && counted->number == a->number && counted->ranks == a->ranks)) {
      votes += 1 + 1e-9 * a->ranks;
      counted = a;
    }
  return votes;
}

void ts_choose_machine(const ts_attempts *attempts, json_t *result) {
  json_t *recorded = json_object_get(result, "provenance"), *best = recorded;
  double most = recorded ? votes_for(attempts, recorded) : 0;
  for (const ts_attempt *a = attempts->of; a < attempts->of + attempts->count; a++) {
    json_t *provenance = json_object_get(a->solve, "provenance");
    const double votes = provenance ? votes_for(attempts, provenance) : 0;
    if (votes > most) {
      most = votes;
      best = provenance;
    }
  }
  if (best == recorded)
    return;
  json_t *points = json_object_get(result, "points"), *point;
  size_t p;
  // A point whose files are gone could not be had again.
  json_array_foreach(points, p, point) {
    if (ts_text_is(point, "status", "done") &&
        !ts_good_attempt(attempts, (int)json_integer_value(json_object_get(point, "ranks")),
                         ts_variant_named(ts_text_at(point, "variant")), recorded))
      return;
  }
  json_array_foreach(points, p, point) {
    if (ts_text_is(point, "status", "done"))
      json_object_update_new(point, json_pack("{ss ss}", "status", "failed", "note",
                                              "it ran on another machine or build than most jobs"));
  }
  json_object_set(result, "provenance", best);
}
