// Runs the real solver under SimGrid's SMPI. All ranks take turns in one process: what they compute
// is timed on this machine's core, and what they send crosses a simulated network.
#include "base/system.h"
#include "harness/scale/launchers.h"
#include "harness/support/resources.h"
#include "harness/support/results/launch.h"

#include <math.h>
#include <unistd.h>

// Any speed will do, as long as the simulated cores and this machine's are given the same.
#define SPEED "1Gf"

// Each rank holds the whole macro mesh and the coarse problem, and has a stack.
#define BYTES_A_RANK 1e6
#define BYTES_A_RANK_AND_CELL 450.0

// Of a residual, plus a floor for rounding that is relative to the first residual.
#define TOLERANCE 1e-6
#define ROUNDING_FLOOR 1e-8

static ts_status find_solver(ts_arena *arena, const char **path, ts_error *error) {
  const char *program;
  TS_TRY(ts_executable_path(arena, &program, error));
  *path = ts_arena_format(arena, "%s-smpi", program);
  if (!ts_find_program(arena, "smpirun") || !*path || access(*path, R_OK))
    return TS_FAIL(error, TS_BAD_INPUT,
                   "this launcher needs SimGrid's smpirun (Debian: libsimgrid-dev) and %s-smpi, "
                   "which `make simgrid` builds",
                   program);
  return TS_OK;
}

static ts_status check(ts_sweep *sweep, json_t *options, ts_error *error) {
  ts_network_options(&sweep->network, options);
  ts_arena arena = {0};
  const char *solver;
  const ts_status status = find_solver(&arena, &solver, error);
  ts_arena_release(&arena);
  return status;
}

static void print_platform(FILE *file, const ts_network *network, int ranks) {
  // A route between nodes has two links, and the cluster has no backbone for them to share.
  fprintf(file,
          "<?xml version='1.0'?>\n"
          "<!DOCTYPE platform SYSTEM \"https://simgrid.org/simgrid.dtd\">\n"
          "<platform version=\"4.1\">\n"
          "  <cluster id=\"island\" prefix=\"node\" suffix=\"\" radical=\"0-%d\" core=\"%d\"\n"
          "    speed=\"" SPEED "\" bw=\"%.0fBps\" lat=\"%.3fns\" sharing_policy=\"SPLITDUPLEX\"\n"
          "    loopback_bw=\"%.0fBps\" loopback_lat=\"%.3fns\"/>\n"
          "</platform>\n",
          (ranks - 1) / network->ranks_per_node, network->ranks_per_node, network->bandwidth,
          network->latency / 2 * 1e9, network->local_bandwidth, network->local_latency * 1e9);
}

static void print_hosts(FILE *file, const ts_network *network, int ranks) {
  for (int rank = 0; rank < ranks; rank++)
    fprintf(file, "node%d\n", rank / network->ranks_per_node);
}

// smpirun splits some of its arguments at blanks, so it runs beside its files.
static ts_status add_files(ts_launch *launch, const ts_sweep *sweep, int ranks, ts_error *error) {
  static const struct {
    const char *option, *suffix;
    void (*print)(FILE *file, const ts_network *network, int ranks);
  } files[] = {{"-platform", "xml", print_platform}, {"-hostfile", "hosts", print_hosts}};
  launch->folder = ts_arena_format(launch->arena, "%s/simgrid", sweep->folder);
  if (!launch->folder)
    return TS_OUT_OF_MEMORY(error);
  TS_TRY(ts_make_directories(launch->folder, error));
  for (int f = 0; f < TS_COUNT(files); f++) {
    char name[64], path[PATH_MAX];
    snprintf(name, sizeof name, "%s-%d.%s", sweep->weak ? "weak" : "strong", ranks,
             files[f].suffix);
    snprintf(path, sizeof path, "%s/%s", launch->folder, name);
    ts_output output;
    TS_TRY(ts_output_open(&output, path, error));
    files[f].print(output.stream, &sweep->network, ranks);
    TS_TRY(ts_output_commit(&output, error));
    ts_launch_words(launch, "%s %s", files[f].option, name);
  }
  return TS_OK;
}

static ts_status simulate(ts_sweep *sweep, const ts_job *job, json_t **solve, ts_error *error) {
  ts_launch launch = {.arena = &sweep->store.arena, .environment = {"TMPDIR=."}};
  const char *solver;
  TS_TRY(find_solver(launch.arena, &solver, error));
  // The solver has no global state, so the ranks can share one copy of it.
  ts_launch_words(&launch, "smpirun -quiet -no-privatize -np %d", job->ranks);
  TS_TRY(add_files(&launch, sweep, job->ranks, error));
  // SMPI's default corrections describe TCP on Ethernet, and its default allreduce is linear.
  // Its own timing of the computation is off: smpi/stretches.c charges all that a cycle computes.
  // Sends complete on arrival, since SimGrid searches all buffered ones whenever a message arrives.
  ts_launch_words(
      &launch,
      "--log=root.thres:warning --cfg=smpi/host-speed:" SPEED
      " --cfg=smpi/bw-factor:0:1 --cfg=smpi/lat-factor:0:1 --cfg=network/crosstraffic:0"
      " --cfg=smpi/coll-selector:mpich --cfg=smpi/cpu-threshold:0 --cfg=smpi/simulate-computation:0"
      " --cfg=smpi/send-is-detached-thresh:0 --cfg=smpi/ois:0:%g:0",
      sweep->network.send_seconds);
  ts_launch_word(&launch, solver);
  ts_launch_words(&launch, "%s --json", job->solve_options);
  return ts_launch_run(&launch, solve, error);
}

// A strong sweep needs it again for each rank count.
static ts_status serial_solve(ts_sweep *sweep, const ts_job *job, json_t **solve, ts_error *error) {
  *solve = json_object_get(sweep->memo, job->solve_options);
  if (*solve)
    return TS_OK;
  TS_TRY(ts_launch_solve(NULL, 0, job->solve_options, solve, error));
  json_object_set_new(sweep->memo, job->solve_options, *solve);
  return TS_OK;
}

static ts_status compare_residuals(const json_t *serial, json_t *point, ts_error *error) {
  const json_t *expected = json_object_get(serial, "residuals");
  double largest = 0;
  for (int c = 0; c < (int)json_array_size(expected); c++) {
    const double want = ts_element(expected, c);
    const double got = ts_element(json_object_get(point, "residuals"), c);
    const double deviation = fabs(got - want) / (want + ROUNDING_FLOOR * ts_element(expected, 0));
    if (!(deviation <= TOLERANCE))
      return TS_FAIL(error, TS_FAILED, "residual %d is %.12g, but %.12g on one rank", c, got, want);
    largest = fmax(largest, deviation);
  }
  ts_set_number(point, "residual_deviation", largest);
  return TS_OK;
}

static ts_status run(ts_sweep *sweep, const ts_job *job, json_t *point, ts_error *error) {
  json_t *serial, *solve;
  TS_TRY(serial_solve(sweep, job, &serial, error));
  // The solver checks only what one simulated node needs, but all nodes live here.
  const double needed =
      1.5 * ts_number_at(serial, "peak_memory_bytes") +
      job->ranks * (BYTES_A_RANK + BYTES_A_RANK_AND_CELL * ts_shell_cells(job->shell));
  if (needed > ts_available_memory_bytes())
    return TS_FAIL(error, TS_TOO_LARGE,
                   "the simulation needs about %.1f GiB of memory; %.1f are free", needed / TS_GIB,
                   ts_available_memory_bytes() / TS_GIB);
  TS_TRY(simulate(sweep, job, &solve, error));
  // Each simulated rank reports the memory of the whole process, and only cycles are timed.
  json_object_del(solve, "setup_seconds");
  json_object_del(solve, "disturbed");
  json_object_del(solve, "peak_memory_bytes");
  const ts_status status = ts_sweep_take(sweep, job, solve, point, error);
  json_decref(solve);
  return status == TS_OK ? compare_residuals(serial, point, error) : status;
}

const ts_launcher ts_simgrid_launcher = {
    .name = "simgrid", .origin = "simulated", .check = check, .run = run};
