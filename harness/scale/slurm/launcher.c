// Writes a job for each rank count into FOLDER/jobs, submits on request, and collects what is
// there.
#include "harness/scale/launchers.h"
#include "harness/scale/slurm/attempts.h"
#include "harness/scale/slurm/plan.h"
#include "harness/scale/slurm/recall.h"
#include "harness/scale/slurm/script.h"
#include "harness/support/process.h"
#include "harness/support/provenance.h"

#include <unistd.h>

typedef struct {
  int count;
  ts_slurm_job *jobs; // of all rank counts in the result, asked for or not
  ts_attempts attempts;
} slurm_sweep;

static bool has_program(const char *name) {
  ts_arena arena = {0};
  const bool found = ts_find_program(&arena, name);
  ts_arena_release(&arena);
  return found;
}

static ts_status check(ts_sweep *sweep, json_t *options, ts_error *error) {
  ts_slurm_options *slurm = &sweep->slurm;
  const char **const texts[] = {&slurm->modules, &slurm->likwid, &sweep->mpirun};
  for (int t = 0; t < TS_COUNT(texts); t++) {
    if (ts_has_control(*texts[t]))
      return TS_FAIL(error, TS_BAD_INPUT,
                     "an option for Slurm holds a line break or control character");
    if (*texts[t] && !strcmp(*texts[t], TS_NO_SETTING))
      *texts[t] = NULL;
  }
  TS_TRY(ts_job_settings_check(&slurm->settings, error));
  if (slurm->submit && !has_program("sbatch"))
    return TS_FAIL(error, TS_BAD_INPUT, "--submit needs sbatch, which is not on the PATH");
  json_object_update_new(
      options, json_pack("{sn so so so so ss}", "partition", "modules",
                         ts_json_text(slurm->modules), "mpirun", ts_json_text(sweep->mpirun),
                         "likwid", ts_json_text(slurm->likwid), "ranks_per_node",
                         sweep->ranks_per_node ? json_integer(sweep->ranks_per_node) : json_null(),
                         "pinning", slurm->pinning));
  return ts_slurm_check_change(sweep, options, error);
}

static ts_slurm_job *job_of(const slurm_sweep *all, int ranks) {
  for (int j = 0; j < all->count; j++)
    if (all->jobs[j].ranks == ranks)
      return &all->jobs[j];
  return NULL;
}

// The queue is asked before any result is looked for, so a job that ends in between is not lost.
static ts_status survey(ts_sweep *sweep, slurm_sweep *all, ts_error *error) {
  ts_arena *arena = &sweep->store.arena;
  json_t *result = sweep->store.result, *points = json_object_get(result, "points"), *point;
  json_object_set_new(result, "fingerprint", json_integer(ts_options_fingerprint(arena, result)));
  // The jobs' settings outlive a change of options.
  ts_copy_keys(result, sweep->saved, (const char *[]){"jobs", NULL});
  if (sweep->node_bytes > 0) // no option of the result, since it changes none
    ts_set_number(result, "node_memory_bytes", sweep->node_bytes);
  TS_NEW(arena, all->jobs, json_array_size(points), error);
  size_t p;
  json_array_foreach(points, p, point) {
    const double ranks = ts_number_at(point, "ranks");
    if (ranks >= 1 && ranks <= TS_MAX_RANKS && !job_of(all, (int)ranks))
      TS_TRY(ts_slurm_job_open(arena, sweep, result, (int)ranks, &all->jobs[all->count++], error));
  }
  json_object_set_new(sweep->memo, "results", json_array());
  TS_TRY(ts_attempts_read(arena, all->jobs, all->count, json_object_get(sweep->memo, "results"),
                          &all->attempts, error));
  ts_choose_machine(&all->attempts, result);
  return TS_OK;
}

// A run from another machine is repeated only once no queued job can change the majority.
static bool needs_run(const ts_sweep *sweep, const slurm_sweep *all, int ranks,
                      ts_variant_id variant) {
  const json_t *provenance = json_object_get(sweep->store.result, "provenance");
  for (int j = 0; j < all->count; j++)
    if (all->jobs[j].fate.stage == TS_JOB_QUEUED)
      provenance = NULL;
  return !ts_find_done(sweep->store.result, "{ss si}", "variant", ts_variants[variant].name,
                       "ranks", ranks) &&
         !ts_good_attempt(&all->attempts, ranks, variant, provenance);
}

static ts_status mark_runs(ts_sweep *sweep, const slurm_sweep *all, ts_slurm_job *job,
                           ts_error *error) {
  for (ts_planned_run *run = job->planned; run < job->planned + job->run_count; run++) {
    const bool needed = needs_run(sweep, all, job->ranks, run->variant);
    const char *mark = ts_arena_format(&sweep->store.arena, "%s/%s-%s.done", job->folder, job->runs,
                                       ts_variants[run->variant].name);
    if (!mark)
      return TS_OUT_OF_MEMORY(error);
    run->wanted = needed && !run->too_large;
    if (needed)
      unlink(mark);
    else if (access(mark, F_OK))
      TS_TRY(ts_file_write(mark, "", 0, error));
  }
  return TS_OK;
}

// A job that is queued or finished keeps the settings that it was submitted with.
static ts_status prepare(ts_sweep *sweep, const slurm_sweep *all, ts_slurm_job *job,
                         ts_error *error) {
  bool has_work = false;
  for (ts_variant_id v = 0; v < TS_VARIANTS; v++)
    has_work |= ts_sweep_asks(sweep, job->ranks, v) && needs_run(sweep, all, job->ranks, v);
  if (job->fate.stage == TS_JOB_QUEUED || !has_work)
    return TS_OK;
  job->settings = ts_job_settings_update(job->saved, &sweep->slurm.settings);
  if (sweep->slurm.settings.of[TS_SETTING_CLUSTERS])
    job->handle.clusters = job->settings.of[TS_SETTING_CLUSTERS];
  TS_TRY(ts_plan_job(sweep, job, error));
  TS_TRY(mark_runs(sweep, all, job, error));
  if (ts_expected_seconds(job) > 0)
    return ts_write_job_script(sweep, job, error);
  return TS_OK;
}

static void sum_up_partitions(ts_arena *arena, const slurm_sweep *all, json_t *result) {
  json_t *seen = json_object();
  const char *list = NULL;
  for (int j = 0; j < all->count; j++) {
    const char *name =
        ts_job_settings_update(all->jobs[j].saved, &(ts_job_settings){0}).of[TS_SETTING_PARTITION];
    if (!name || json_object_get(seen, name))
      continue;
    json_object_set_new(seen, name, json_true());
    list = list ? ts_arena_format(arena, "%s,%s", list, name) : name;
  }
  json_object_set_new(json_object_get(result, "options"), "partition", ts_json_text(list));
  json_decref(seen);
}

// The results of another build would be paid for, and then refused.
static ts_status check_build(const ts_store *store, ts_error *error) {
  const json_t *recorded = json_object_get(store->result, "provenance");
  json_t *fresh = ts_result_create("scale", TS_STORE_VERSION, TS_ISA_PORTABLE, json_object());
  json_t *build = json_object();
  ts_copy_keys(build, json_object_get(fresh, "provenance"),
               (const char *[]){"version", "compiler", "flags", NULL});
  const bool same = !recorded || ts_has_members(recorded, build);
  json_decref(build);
  json_decref(fresh);
  return same ? TS_OK
              : TS_FAIL(error, TS_FAILED,
                        "not submitted, since %s holds results of another build; submit with that "
                        "one, or choose another --output",
                        store->path);
}

static ts_status submit(ts_sweep *sweep, ts_slurm_job *job, ts_error *error) {
  if (job->fate.stage == TS_JOB_UNKNOWN)
    return TS_FAIL(error, TS_FAILED, "not submitted, since it may be queued already: %s",
                   job->fate.state);
  TS_TRY(check_build(&sweep->store, error));
  TS_TRY(ts_slurm_submit(&sweep->store.arena, &job->handle, &job->fate, error));
  // Even one that has ended already has left files that were not there to read.
  job->fate.stage = TS_JOB_QUEUED;
  return TS_OK;
}

static ts_status start(ts_sweep *sweep, ts_error *error) {
  ts_arena *arena = &sweep->store.arena;
  slurm_sweep *all;
  TS_NEW(arena, all, 1, error);
  sweep->launcher_state = all;
  TS_TRY(survey(sweep, all, error));
  TS_TRY(ts_make_directories(all->jobs->folder, error));
  ts_slurm_job *waiting[TS_MAX_LIST];
  int count = 0;
  for (ts_slurm_job *job = all->jobs; job < all->jobs + all->count && count < TS_MAX_LIST; job++) {
    TS_TRY(prepare(sweep, all, job, error));
    if (ts_expected_seconds(job) > 0)
      waiting[count++] = job;
  }
  sum_up_partitions(arena, all, sweep->store.result);
  ts_show_plan(waiting, count);
  TS_TRY(ts_store_save(&sweep->store, error));
  if (count && !sweep->slurm.submit)
    fprintf(stderr, "twoscale: their scripts are in %s/jobs, and --submit submits them\n",
            sweep->folder);
  for (int w = 0; w < count && sweep->slurm.submit; w++) {
    ts_error refusal;
    if (!waiting[w]->refusal && submit(sweep, waiting[w], &refusal) != TS_OK)
      waiting[w]->refusal = ts_arena_format(arena, "%s", refusal.message);
  }
  return TS_OK;
}

static ts_status take(ts_sweep *sweep, const ts_job *run, const ts_attempt *attempt, json_t *point,
                      ts_error *error) {
  if (attempt->number >= 0)
    json_object_set_new(point, "job", json_integer(attempt->number));
  const ts_status status = ts_sweep_take(sweep, run, attempt->solve, point, error);
  if (status != TS_OK)
    ts_error_prefix(error, "%s.out is kept, but not used: ", attempt->path);
  return status;
}

static ts_status leave_pending(json_t *point, json_t *note) {
  json_object_set_new(point, "status", json_string("pending"));
  json_object_set_new(point, "note", note);
  return TS_OK;
}

static const char *cause_of(ts_sweep *sweep, const ts_slurm_job *job, long number) {
  char key[64];
  snprintf(key, sizeof key, "%d/%ld", job->ranks, number);
  if (number >= 0 && !json_object_get(sweep->memo, key)) {
    const bool has_state = job->fate.stage == TS_JOB_ENDED && number == job->fate.number;
    json_object_set_new(sweep->memo, key,
                        ts_json_text(ts_slurm_cause(&sweep->store.arena, &job->handle, number,
                                                    has_state ? job->fate.state : "")));
  }
  return ts_text_at(sweep->memo, key);
}

static ts_status explain_attempt(ts_sweep *sweep, const ts_slurm_job *job,
                                 const ts_attempt *attempt, ts_error *error) {
  if (attempt->exit_code == TS_TIMED_OUT)
    return TS_FAIL(error, TS_FAILED,
                   "it passed the time limit of a run, which --run-time sets; see %s.err",
                   attempt->path);
  const char *cause = cause_of(sweep, job, attempt->number);
  if (!*cause)
    return TS_FAIL(error, attempt->status, "%s; see %s.err", attempt->cause, attempt->path);
  return TS_FAIL(error, attempt->status, "%s; as for job %ld, %s", attempt->cause, attempt->number,
                 cause);
}

static ts_status explain_absence(ts_sweep *sweep, const ts_slurm_job *job, json_t *point,
                                 ts_error *error) {
  const ts_job_fate *fate = &job->fate;
  if (fate->stage == TS_JOB_QUEUED)
    return leave_pending(point, json_sprintf("submitted as job %ld", fate->number));
  if (fate->number < 0 && (fate->stage == TS_JOB_NONE || !has_program("squeue")))
    return leave_pending(point, json_string("not submitted"));
  const char *cause = cause_of(sweep, job, fate->number);
  if (fate->stage == TS_JOB_UNKNOWN && !*cause)
    return TS_FAIL(error, TS_FAILED, "no result yet, and the queue cannot be read: %s",
                   fate->state);
  if (*cause)
    return TS_FAIL(error, TS_FAILED, "job %ld ended without this result: %s", fate->number, cause);
  return TS_FAIL(error, TS_FAILED, "job %ld ended without this result; see %s.%ld.log",
                 fate->number, job->handle.logs, fate->number);
}

static ts_status run(ts_sweep *sweep, const ts_job *run, json_t *point, ts_error *error) {
  const slurm_sweep *all = sweep->launcher_state;
  const ts_slurm_job *job = job_of(all, run->ranks);
  const ts_attempt *attempt = ts_good_attempt(&all->attempts, run->ranks, run->variant,
                                              json_object_get(sweep->store.result, "provenance"));
  // With a complete result, a running job has only to shut down.
  if (attempt && attempt->exit_code < 0 && job->fate.stage == TS_JOB_QUEUED &&
      attempt->number == job->fate.number)
    return explain_absence(sweep, job, point, error);
  if (attempt)
    return take(sweep, run, attempt, point, error);
  const ts_planned_run *planned = ts_planned_run_of(job, run->variant);
  if (planned && planned->too_large)
    return TS_FAIL(error, TS_TOO_LARGE, "%s", planned->too_large);
  if (job->refusal && sweep->slurm.submit)
    return TS_FAIL(error, TS_FAILED, "%s", job->refusal);
  attempt = ts_last_attempt(&all->attempts, run->ranks, run->variant);
  const bool is_superseded =
      attempt && attempt->number != job->fate.number &&
      (job->fate.stage == TS_JOB_QUEUED || *cause_of(sweep, job, job->fate.number));
  if (!attempt || is_superseded || (attempt->exit_code < 0 && !attempt->solve))
    return explain_absence(sweep, job, point, error);
  return attempt->solve ? take(sweep, run, attempt, point, error)
                        : explain_attempt(sweep, job, attempt, error);
}

const ts_launcher ts_slurm_launcher = {.name = "slurm",
                                       .origin = "measured",
                                       .recall = ts_slurm_recall,
                                       .check = check,
                                       .start = start,
                                       .run = run,
                                       .runs_elsewhere = true};
