// The main job, and the reproduction of the paper, as a list of the other commands.
#include "harness/commands.h"
#include "harness/report/report.h"
#include "harness/report/views.h"
#include "harness/support/host/disturbance.h"
#include "harness/support/options.h"
#include "harness/support/provenance.h"
#include "harness/support/results/csv.h"
#include "harness/support/results/launch.h"
#include "harness/support/results/store.h"
#include "harness/validate/view.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

// The solve's 60 cells divide by this, and still fill an AVX2 vector on each rank.
enum { MAX_SOLVE_RANKS = 15, MAX_RUNS = 100000 };

typedef enum {
  SAVES_OUTPUT = 1,  // prints JSON, which becomes NAME.json
  HAS_FOLDER = 2,    // takes --output DIR
  WRITES_HOST = 4,   // takes --output with the machine file
  READS_HOST = 8,    // takes --machine with it
  UNDER_MPIRUN = 16, // runs on the cores here
  LOCAL_RANKS = 32,  // takes --ranks with counts that fit the cores here
  REPRODUCES = 64,   // is not part of the main job
  ON_HASWELL = 128,  // predicts the paper's machine, if this one can run that one's kernels
} trait;

typedef struct {
  const char *name, *command;
  const char *quick, *full; // further options, by size
  int traits;
  ts_view *view; // of a saved output
} step;

static const step steps[] = {
    {"bench", "bench", "", "", SAVES_OUTPUT, ts_view_bench},
    {"ecm", "ecm --machine haswell-ep --kernel paper", "", "", SAVES_OUTPUT, ts_view_ecm},
    {"validate", "validate", "", "", SAVES_OUTPUT, ts_view_validate_sets},
    {"probe", "probe", "--quick", "", WRITES_HOST, NULL},
    {"compare", "compare", "--quick", "", READS_HOST | HAS_FOLDER, NULL},
    {"solve", "solve --level 5", "", "", SAVES_OUTPUT | UNDER_MPIRUN, ts_view_solve},
    {"solve_auto", "solve --level 5 --method auto", "", "", SAVES_OUTPUT | UNDER_MPIRUN,
     ts_view_solve},
    {"stencils", "study stencils", "", "--full", REPRODUCES | HAS_FOLDER, NULL},
    {"convergence", "study convergence", "", "--full", REPRODUCES | HAS_FOLDER, NULL},
    {"accuracy", "study accuracy", "", "--full", REPRODUCES | HAS_FOLDER, NULL},
    {"cost", "study cost", "", "--full", REPRODUCES | HAS_FOLDER, NULL},
    {"weak", "scale weak --launcher mpirun", "--cells-per-rank 240", "--level 5",
     REPRODUCES | HAS_FOLDER | LOCAL_RANKS, NULL},
    {"strong", "scale strong --launcher mpirun --cells 240", "", "--level 5",
     REPRODUCES | HAS_FOLDER | LOCAL_RANKS, NULL},
    {"weak-model", "scale weak --launcher model", "", "", REPRODUCES | HAS_FOLDER | ON_HASWELL,
     NULL},
    {"strong-model", "scale strong --launcher model", "", "", REPRODUCES | HAS_FOLDER | ON_HASWELL,
     NULL},
};

typedef struct {
  const char *folder;
  bool reproduce, full, json;
  int ranks;
  ts_store store;
} job;

static const char *local_rank_counts(ts_arena *arena, int cores) {
  const char *list = "1";
  for (int ranks = 2; list && ranks / 2 < cores; ranks *= 2)
    list = ts_arena_format(arena, "%s,%d", list, ranks < cores ? ranks : cores);
  return list;
}

static bool has_avx2(void) {
  ts_isa isa;
  ts_error unused;
  return ts_isa_choose("avx2", &isa, &unused) == TS_OK;
}

static ts_status compose(ts_launch *launch, const job *j, const step *s, ts_error *error) {
  if (s->traits & UNDER_MPIRUN)
    TS_TRY(ts_launch_mpirun(launch, NULL, j->ranks, error));
  TS_TRY(ts_launch_self(launch, error));
  ts_launch_words(launch, "%s %s", s->command, j->full ? s->full : s->quick);
  if (s->traits & SAVES_OUTPUT)
    ts_launch_word(launch, "--json");
  if (s->traits & HAS_FOLDER)
    ts_launch_word(launch, ts_arena_format(launch->arena, "--output=%s", j->folder));
  if (s->traits & (WRITES_HOST | READS_HOST))
    ts_launch_word(launch,
                   ts_arena_format(launch->arena, "--%s=%s/machine.yml",
                                   s->traits & READS_HOST ? "machine" : "output", j->folder));
  if ((s->traits & ON_HASWELL) && has_avx2())
    ts_launch_word(launch, "--machine=haswell-ep");
  if (s->traits & LOCAL_RANKS) {
    ts_launch_word(launch, "--ranks");
    ts_launch_word(launch, local_rank_counts(launch->arena, ts_usable_cores()));
  }
  return TS_OK;
}

static ts_status save_output(const ts_launch *launch, const job *j, const step *s,
                             ts_error *error) {
  const char *path = ts_arena_format(launch->arena, "%s/%s.json", j->folder, s->name);
  if (!path)
    return TS_OUT_OF_MEMORY(error);
  json_t *result;
  if (ts_launch_run(launch, &result, error) != TS_OK)
    return TS_FAILED; // even for want of memory: the job is not done without this step
  ts_status status = s->traits & UNDER_MPIRUN ? ts_check_ranks(result, j->ranks, error) : TS_OK;
  if (status == TS_OK)
    status = ts_json_write(path, result, error);
  if (json_is_true(json_object_get(result, "disturbed")))
    ts_warn_disturbed(s->name);
  if (status == TS_OK && !j->json)
    status = ts_show(s->view, result, false, error);
  json_decref(result);
  return status;
}

static ts_status pass_output(const ts_launch *launch, const job *j, ts_error *error) {
  const ts_process process = {.argv = launch->words, .show_errors = true};
  ts_process_result run;
  TS_TRY(ts_process_run(launch->arena, &process, &run, error));
  if (!j->json)
    printf("%s\n", run.output.size ? run.output.data : "");
  fflush(stdout);
  return run.exit_code ? TS_FAIL(error, TS_FAILED, "it ended with status %d", run.exit_code)
                       : TS_OK;
}

static ts_status make_step(void *context, json_t *point, ts_error *error) {
  job *j = context;
  const step *s = steps;
  while (!ts_text_is(point, "step", s->name))
    s++;
  ts_launch launch = {.arena = &j->store.arena};
  TS_TRY(compose(&launch, j, s, error));
  fprintf(stderr, "== twoscale %s %s\n", s->command, j->full ? s->full : s->quick);
  return s->traits & SAVES_OUTPUT ? save_output(&launch, j, s, error)
                                  : pass_output(&launch, j, error);
}

// The steps replace these files, which is right only if an earlier start of this job left them.
static ts_status check_unused(job *j, ts_error *error) {
  static const char *const names[] = {"bench.json",   "ecm.json",   "machine.yml",
                                      "compare.json", "solve.json", "solve_auto.json",
                                      "validate.json"};
  struct stat about;
  if (!stat(j->store.path, &about))
    return TS_OK;
  for (int n = 0; n < TS_COUNT(names); n++) {
    const char *path = ts_arena_format(&j->store.arena, "%s/%s", j->folder, names[n]);
    if (path && !stat(path, &about))
      return TS_FAIL(error, TS_BAD_INPUT, "choose another --output, since %s would be replaced",
                     path);
  }
  return TS_OK;
}

// Prints the steps and the report's digest, even if the report is incomplete.
static ts_status report_as_json(const job *j, ts_error *error) {
  json_t *result = json_copy(j->store.result);
  if (!result)
    return TS_OUT_OF_MEMORY(error);
  const ts_status status = ts_report_write(j->folder, result, error);
  TS_TRY(ts_result_print(result, error));
  return status;
}

static ts_status carry_out(job *j, ts_isa isa, ts_error *error) {
  json_t *options = json_pack("{sb}", "full", j->full);
  TS_TRY(ts_store_open(&j->store, j->folder, "run",
                       ts_result_create("run", TS_STORE_VERSION, isa, options), error));
  TS_TRY(check_unused(j, error));
  for (int s = 0; s < TS_COUNT(steps); s++)
    if (j->reproduce || !(steps[s].traits & REPRODUCES))
      ts_store_plan(&j->store, json_pack("{ss}", "step", steps[s].name), 0);
  TS_TRY(ts_store_work(&j->store, make_step, j, error));
  TS_TRY(j->json ? report_as_json(j, error) : ts_report_write(j->folder, NULL, error));
  return ts_store_outcome(&j->store, error);
}

static ts_status new_folder(char *name, size_t size, ts_error *error) {
  TS_TRY(ts_make_directories("results", error));
  for (int number = 1; number < MAX_RUNS; number++) {
    snprintf(name, size, "results/run-%d", number);
    if (!mkdir(name, 0777))
      return TS_OK;
    if (errno != EEXIST)
      break;
  }
  return TS_FAIL(error, TS_FAILED, "cannot create %s: %s", name, strerror(errno));
}

ts_status ts_command_run(int argc, char **argv, ts_error *error) {
  const int cores = ts_usable_cores();
  job j = {.ranks = cores < MAX_SOLVE_RANKS ? cores : MAX_SOLVE_RANKS};
  const ts_option options[] = {
      {"--output", "DIR", "finished steps there are kept (a new results/run-N, or results/paper)",
       .text = &j.folder},
      {"--reproduce", NULL, "add the four studies and the scaling sweeps", .flag = &j.reproduce},
      {"--full", NULL, "the paper's sizes, where the memory allows", .flag = &j.full},
      {"--json", NULL, "print the steps and what was found as one JSON object", .flag = &j.json},
  };
  const ts_usage usage = {
      "twoscale run [OPTION...]",
      "The main job: times the kernels, gives the paper's ECM prediction, sets this host's beside\n"
      "measurements, solves the paper's problem under MPI with its cycles and with auto, and\n"
      "writes a report. $MPIRUN names the MPI launcher if it is not mpirun.",
      "twoscale run --reproduce --output results/paper", options, TS_COUNT(options)};
  TS_TRY(ts_parse_options(&usage, argc, argv, error));
  ts_isa isa;
  TS_TRY(ts_isa_choose(NULL, &isa, error));
  char fresh[64];
  if (!j.folder && j.reproduce)
    j.folder = j.full ? "results/paper-full" : "results/paper";
  if (!j.folder) {
    TS_TRY(new_folder(fresh, sizeof fresh, error));
    j.folder = fresh;
  }
  const ts_status status = carry_out(&j, isa, error);
  ts_store_close(&j.store);
  return status;
}
