#include "harness/scale/slurm/job.h"

#include "base/scramble.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>

unsigned ts_fingerprint(const char *text) {
  uint64_t state = 0;
  for (; *text; text++)
    state = ts_scramble(state + (unsigned char)*text);
  return (unsigned)state & 0xffffff;
}

unsigned ts_options_fingerprint(ts_arena *arena, const json_t *result) {
  const json_t *saved = json_object_get(result, "fingerprint");
  return saved ? (unsigned)json_integer_value(saved)
               : ts_fingerprint(ts_describe_members(arena, json_object_get(result, "options")));
}

// Version 1 has no `jobs`, and one partition for all.
static json_t *saved_job(json_t *result, int ranks) {
  if (!json_is_array(json_object_get(result, "jobs"))) {
    json_t *jobs = json_array(), *point;
    size_t p;
    json_array_foreach(json_object_get(result, "points"), p, point) {
      json_t *job = json_object();
      ts_copy_keys(job, point, (const char *[]){"ranks", NULL});
      if (!ts_find(jobs, "O", job))
        json_array_append(jobs, job);
      ts_copy_keys(job, json_object_get(result, "options"), (const char *[]){"partition", NULL});
      json_decref(job);
    }
    json_object_set_new(result, "jobs", jobs);
  }
  json_t *jobs = json_object_get(result, "jobs");
  if (!ts_find(jobs, "{si}", "ranks", ranks))
    json_array_append_new(jobs, json_pack("{si}", "ranks", ranks));
  return ts_find(jobs, "{si}", "ranks", ranks);
}

// Where the job is, or would be if its script had been submitted by hand.
static const char *clusters_of(ts_arena *arena, const ts_sweep *sweep, json_t *saved) {
  const char *clusters =
      ts_job_settings_update(saved, &(ts_job_settings){0}).of[TS_SETTING_CLUSTERS];
  const char *const others[] = {sweep->slurm.settings.of[TS_SETTING_CLUSTERS],
                                getenv("SBATCH_CLUSTERS"), getenv("SLURM_CLUSTERS")};
  for (int o = 0; o < TS_COUNT(others) && !clusters; o++)
    clusters = others[o];
  return clusters && *clusters && strcmp(clusters, TS_NO_SETTING) != 0
             ? ts_arena_format(arena, "%s", clusters)
             : NULL;
}

ts_status ts_slurm_job_open(ts_arena *arena, const ts_sweep *sweep, json_t *result, int ranks,
                            ts_slurm_job *job, ts_error *error) {
  char folder[PATH_MAX];
  if (!realpath(sweep->folder, folder))
    return TS_FAIL(error, TS_FAILED, "%s: %s", sweep->folder, strerror(errno));
  *job = (ts_slurm_job){.ranks = ranks, .saved = saved_job(result, ranks)};
  job->folder = ts_arena_format(arena, "%s/jobs", folder);
  job->name =
      ts_arena_format(arena, "%s-level%d-%.0fcells-%dranks", sweep->weak ? "weak" : "strong",
                      sweep->level, ts_shell_cells(ts_sweep_shell(sweep, result, ranks)), ranks);
  if (!job->saved || !job->folder || !job->name)
    return TS_OUT_OF_MEMORY(error);
  job->runs = ts_arena_format(arena, "%s-%06x", job->name, ts_options_fingerprint(arena, result));
  // The folder is part of the name, since two folders may hold the same sweep.
  job->handle = (ts_job_handle){
      .name = ts_arena_format(arena, "twoscale-%s-%06x", job->name, ts_fingerprint(folder)),
      .script = ts_arena_format(arena, "%s/%s.sbatch", job->folder, job->name),
      .record = ts_arena_format(arena, "%s/%s.job", job->folder, job->name),
      .logs = ts_arena_format(arena, "%s/%s", job->folder, job->name),
      .clusters = clusters_of(arena, sweep, job->saved)};
  if (!job->runs || !job->handle.name || !job->handle.script || !job->handle.record ||
      !job->handle.logs)
    return TS_OUT_OF_MEMORY(error);
  job->fate = ts_slurm_find(arena, &job->handle);
  return TS_OK;
}

const ts_planned_run *ts_planned_run_of(const ts_slurm_job *job, ts_variant_id variant) {
  for (int r = 0; r < job->run_count; r++)
    if (job->planned[r].variant == variant)
      return &job->planned[r];
  return NULL;
}
